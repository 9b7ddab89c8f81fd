/* The search for the cause of a failure. See "Slips" in docs/compare.md. */
#ifndef SPINREF_COMMAND_COMPARE_SLIPS_H
#define SPINREF_COMMAND_COMPARE_SLIPS_H

#include "command/compare/findings.h"

/* Of a comparison that failed: names all slips that explain it, or else describes the failure. */
spinref_status find_slip(text *finding, const comparison *c);

#endif
