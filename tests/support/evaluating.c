#include "support/evaluating.h"

spinref_status evaluate_within(double *seconds, const context *S, accuracy a, const row_key *keys,
                               slong count, void *values)
{
    pass p;
    spinref_status status = pass_init(&p, S, a, keys, count);
    if (!status)
        status = p.cost.seconds <= *seconds ? pass_run(&p, values, NULL) : STATUS_TOO_COSTLY;
    *seconds = p.cost.seconds;
    pass_clear(&p);
    return status;
}
