#include "command/solve/evidence.h"

#include "certify/witness.h"
#include "evaluate/pass.h"

enum { QUICK_BITS = 40 };

/* Sets `positive` if this pass proves the evidence so. */
static spinref_status look_for_evidence(bool *positive, context S, accuracy a)
{
    const int32_t end = (int32_t)observations_end(&S.model->observations);
    const row_key key = {OBS_Z, NO_SITE, 0, end, end};
    domain D;
    scalar value;
    pass p;
    accuracy_domain(&D, a, &S);
    D.algebra.monitor = S.monitor;
    scalar_init(&D, value);
    S.domain = &D;
    S.team = &team_of_one;
    spinref_status status = pass_init(&p, &S, a, &key, 1);
    if (!status)
        status = cost_admit(&S, p.cost);
    monitor_begin(S.monitor, 1);
    const bool runs = !status;
    if (runs)
        status = pass_run(&p, value, NULL);
    *positive = !status && (a.kind == DOMAIN_RESIDUE || arb_is_positive(&value->ball));
    pass_clear(&p);
    scalar_clear(&D, value);
    domain_clear(&D);
    return runs && status == STATUS_UNABLE ? SPINREF_OK : status;
}

/* A tiny evidence is told from 0 as a denominator is (docs/internals/error-bounds.md, "Zeros and ties"). */
spinref_status evidence_admit(const context *S)
{
    if (S->request->form >= FORM_EXACT || !observations_exclude(&S->model->observations))
        return SPINREF_OK;
    bool positive = false;
    spinref_status status = look_for_evidence(
        &positive, *S,
        (accuracy){DOMAIN_BALL, .bits = QUICK_BITS, .fixed_point = S->request->kernel != KERNEL_PLAIN});
    for (int draw = 0; !status && !positive && draw < PRIMES_TO_CLAIM; draw++)
        status = look_for_evidence(&positive, *S, (accuracy){DOMAIN_RESIDUE, .draw = draw});
    return status || positive ? status : refuse_impossible_observations(S->error);
}
