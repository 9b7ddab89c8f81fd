/* What qualifies a verdict. Every value that was handed in is tested, or a warning says that it was not. */
#ifndef SPINREF_COMMAND_COMPARE_WARNINGS_H
#define SPINREF_COMMAND_COMPARE_WARNINGS_H

#include "command/compare/findings.h"

extern const char advice_on_averages[];

/* `t` is scratch space. */
void add_warnings(spinref_result *result, const findings *f, text *t);

#endif
