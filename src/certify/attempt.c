#include "certify/attempt.h"

#include <stdlib.h>

double values_bytes(const request *q, double count, double computed, cost engine_cost)
{
    const double exact = engine_cost.value_bytes, digits = q->form <= FORM_EXACT ? (double)q->digits : 0;
    const double cells = 32 + digits + (q->doubles ? 60 : 0) + 2.4 * exact;
    const double limbs = q->form < FORM_EXACT ? 20 + 0.42 * digits : 64 + exact;
    /* The peak comes while the engine runs, or else while the cells are copied into the result. */
    const double held = 37 * count + 32 * (count - computed);
    /* FLINT keeps the room of the integers that an engine has worked in. */
    const bool keeps = exact > 0 && engine_cost.engine && !(engine_cost.engine->numbers & IN_KERNELS);
    return held + fmax(engine_cost.bytes + 70 * computed, (keeps ? engine_cost.bytes : 0) +
                                                              (q->doubles ? 45 : 24) * count +
                                                              (2 * cells + limbs) * computed);
}

/* What a value takes beyond its place in a vector. A residue goes into a witness, while the ball is kept. The
   limbs of a ball and of its moment are on the heap, where they reuse the room of an engine's masses if it
   has any. */
static double heap_for_value(const domain *D, const engine *e)
{
    if (D->kind == DOMAIN_RESIDUE)
        return sizeof(witness) + 2 * sizeof(arb_struct);
    const bool has_limbs = D->kind == DOMAIN_BALL && D->precision > 2L * FLINT_BITS;
    return has_limbs && e && !(e->numbers & IN_KERNELS) ? 1.5 * (20 + (double)D->precision / 8) : 0;
}

spinref_status attempt_plan(attempt *a, const context *S, accuracy wanted, const quantities *q,
                            const slong *which, slong count)
{
    *a = (attempt){q, which, count, wanted, .context = *S};
    accuracy_domain(&a->domain, wanted, S);
    a->context.domain = &a->domain;
    a->status = count ? q->plan(a, q->data) : SPINREF_OK;
    a->cost.bytes += (double)count * heap_for_value(&a->domain, a->cost.engine);
    a->cost.bytes = S->model->bytes + values_bytes(S->request, (double)q->count, (double)count, a->cost);
    return a->status;
}

void attempt_clear(attempt *a)
{
    if (!a->quantities)
        return;
    pass_clear(&a->pass);
    computation_clear(&a->computation);
    algebra_free(&a->domain.algebra, a->values, a->count);
    domain_clear(&a->domain);
    free(a->undefined);
    free(a->keys);
    a->quantities = NULL;
}

spinref_status attempt_admit(const attempt *a)
{
    return a->status ? a->status : cost_admit(&a->context, a->cost);
}

spinref_status attempt_run(attempt *a, double *seconds_left)
{
    const context *S = &a->context;
    spinref_status status = attempt_admit(a);
    if (status)
        return status;
    if (a->cost.seconds > *seconds_left)
        return TOO_COSTLY(S->error, "the time allowed is used up");
    *seconds_left -= a->cost.seconds;
    a->values = algebra_new(&a->domain.algebra, a->count);
    a->undefined = calloc((size_t)a->count, sizeof(bool));
    if (!a->values || !a->undefined)
        return OUT_OF_MEMORY(S->error);
    monitor_begin(S->monitor, 1);
    status = monitor_status(S->monitor, S->error);
    a->domain.algebra.monitor = S->monitor;
    if (!status)
        status = a->quantities->run(a, a->quantities->data);
    a->domain.algebra.monitor = NULL;
    return monitor_running(S->monitor) ? status : monitor_status(S->monitor, S->error);
}
