/* The findings of a comparison as notes and a table. */
#ifndef SPINREF_COMMAND_COMPARE_REPORT_H
#define SPINREF_COMMAND_COMPARE_REPORT_H

#include "command/compare/findings.h"

extern const result_layout compare_layout;
spinref_status report_findings(spinref_result *result, findings *f);

/* As it was written, if that is a short decimal. */
void text_add_number(text *t, const char *string);

#endif
