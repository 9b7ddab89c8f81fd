/* The usual slips. One explains a failure if, had the reference made it too, no row would fail. */
#ifndef SPINREF_COMMAND_COMPARE_SLIPS_H
#define SPINREF_COMMAND_COMPARE_SLIPS_H

#include "command/compare/findings.h"

/* Tries the usual slips on a comparison that failed, and says which explains it, or that none does. */
spinref_status find_slip(text *finding, const comparison *c);

#endif
