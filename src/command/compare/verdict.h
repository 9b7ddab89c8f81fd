/* The line that users read first, and the warnings that qualify it. */
#ifndef SPINREF_COMMAND_COMPARE_VERDICT_H
#define SPINREF_COMMAND_COMPARE_VERDICT_H

#include "command/compare/findings.h"

extern const char advice_on_averages[];

bool findings_pass(const findings *f);

/* The error that the statistical test would show, rounded up. Nothing if there was no such test. */
void text_add_detectable(text *t, const summary *s);

void text_add_verdict(text *t, const findings *f);

/* `t` is scratch space. */
void add_warnings(spinref_result *result, const findings *f, text *t);

#endif
