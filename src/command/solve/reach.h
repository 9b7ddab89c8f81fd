/* What a job can have instead of a tolerance that is out of reach (docs/limits.md). */
#ifndef SPINREF_COMMAND_SOLVE_REACH_H
#define SPINREF_COMMAND_SOLVE_REACH_H

#include "certify/values.h"

/* As values_compute. If the tolerance is refused, the message also names one that was tried and reached, or
   says that trying takes too long. */
spinref_status compute_or_advise(values *v);

#endif
