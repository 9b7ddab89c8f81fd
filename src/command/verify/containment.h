/* Whether a row with a tolerance is true, given one that was recomputed. See docs/internals/judging.md. */
#ifndef SPINREF_COMMAND_VERIFY_CONTAINMENT_H
#define SPINREF_COMMAND_VERIFY_CONTAINMENT_H

#include "command/verify/row_text.h"
#include "model/request.h"

/* The first column after the key that is certainly wrong, or -1. Then `inside` tells whether the recomputed
   ball proves the stored one, or only overlaps it. `q` is the stored request; `fresh` may have a finer
   tolerance. */
int first_wrong_column(bool *inside, const row_text *stored, const row_text *fresh, const request *q);

#endif
