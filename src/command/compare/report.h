/* The findings of a comparison as notes and a table. */
#ifndef SPINREF_COMMAND_COMPARE_REPORT_H
#define SPINREF_COMMAND_COMPARE_REPORT_H

#include "command/compare/findings.h"

extern const result_layout compare_layout;
spinref_status report_findings(spinref_result *result, findings *f);

#endif
