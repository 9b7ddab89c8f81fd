#include "evaluate/cost.h"

#include <math.h>

#include "arith/kernel.h"
#include "base/limits.h"
#include "base/machine.h"

static const double nanosecond = 1e-9;

spinref_status cost_admit(const context *S, cost c)
{
    const double day = 86400;
    if (!(c.bytes <= S->request->max_memory))
        return TOO_COSTLY(S->error, "this job needs %s of memory%s, and %s are allowed",
                          format_bytes(c.bytes).text, team_sharers(S->team) > 1 ? " on each rank" : "",
                          format_bytes(S->request->max_memory).text);
    if (!(c.seconds <= LIMIT_DAYS * day))
        return TOO_COSTLY(S->error, "this job would take %s%.0f days on one core, and the limit is %d",
                          c.seconds < 1e9 * day ? "about " : "more than ", fmin(c.seconds / day, 1e9),
                          LIMIT_DAYS);
    return SPINREF_OK;
}

spinref_status exact_size_admit(const context *S, exact_size size)
{
    if (S->domain->kind == DOMAIN_FUNCTION && !(size.degree <= LIMIT_DEGREE))
        return TOO_COSTLY(
            S->error,
            "the formulas would reach a degree of about %.3g in x, beyond the limit of %d: the degree "
            "grows with t^2 and with the bonds and fields in units of their common divisor u",
            size.degree, LIMIT_DEGREE);
    if (!((size.degree + 1) * size.bits <= LIMIT_EXACT_BITS))
        return TOO_COSTLY(
            S->error,
            "each exact value would take about %.3g bits, beyond the size limit of %d: the size grows "
            "with t^2 and with beta times the bonds and fields",
            fmin((size.degree + 1) * size.bits, 1e300), LIMIT_EXACT_BITS);
    return SPINREF_OK;
}

/* Seconds for a product, and bytes for an element. The average result is well below the largest possible. */
static cost cost_of_element(const domain *D, exact_size size)
{
    const double limbs = D->kind == DOMAIN_BALL ? ceil((double)D->precision / 64) : size.bits / 64 + 1;
    const double words = (size.degree + 1) * limbs, heap = 32;
    switch (D->kind) {
    case DOMAIN_BALL:
        return (cost){(35 + 4 * limbs + 1.5 * pow(limbs, 1.6)) * nanosecond,
                      sizeof(arb_struct) + (limbs > 2 ? 8 * limbs + 16 : 0), 0, NULL};
    case DOMAIN_FRACTION:
        return (cost){(150 + 60 * pow(limbs, 1.3)) * nanosecond, 16 + 2 * (heap + 16 + 8 * limbs), 7 * limbs,
                      NULL};
    case DOMAIN_FUNCTION:
        return (cost){(3000 + 200 * pow(words, 1.2)) * nanosecond,
                      5 * heap + 2 * (8 * words + heap * size.degree), 2.2 * words, NULL};
    case DOMAIN_SERIES:
        return (cost){(800 + 30 * pow(words, 1.2)) * nanosecond, 2 * heap + 4 * words + 8 * size.degree,
                      0.5 * words, NULL};
    case DOMAIN_RESIDUE:
        break;
    }
    return (cost){10 * nanosecond, sizeof(ulong), 0, NULL};
}

static cost cost_of_table(const context *S, exact_size size)
{
    const engine *e = S->engine;
    if (e && e->accuracy == ANY_PRECISION && !(e->numbers & IN_KERNELS)) /* which is given none */
        return (cost){0};
    /* Only the start of a sample in equilibrium has large entries. */
    bool large = S->model->start != START_PRODUCT && model_is_sample(S->model);
    cost c = cost_of_element(S->domain, large ? size : (exact_size){fmin(size.degree, 10), 64});
    /* A joint start at T = 0 comes from a second table, of series. */
    const bool is_limit = start_is_joint(S->model) && S->model->start_temperature.form == BETA_INFINITE;
    c.bytes += is_limit ? 2 * sizeof(series) : 0;
    return (cost){10 * weights_size(S->model) * c.seconds, weights_size(S->model) * c.bytes, 0, NULL};
}

cost cost_of_plain(const context *S, workload w, exact_size size)
{
    const cost one = cost_of_element(S->domain, size), weights = cost_of_table(S, size);
    /* Where an engine knows the size of a value, X is a quotient of two. */
    const double known = (S->request->wanted[OBS_X] ? 1.5 : 1) * w.value_bytes;
    return (cost){weights.seconds + w.products * one.seconds + w.seconds,
                  weights.bytes + w.elements * one.bytes + w.bytes, known > 0 ? known : one.value_bytes,
                  NULL};
}

cost cost_of_fixed(const context *S, workload w, slong bits)
{
    fixed_algebra A;
    fixed_algebra_init(&A, fixed_kernel_for(S->request->kernel, bits), bits);
    const double limbs = ceil((double)bits / 52);
    cost c = cost_of_table(S, (exact_size){0});
    c.seconds += (w.products * 0.04 * limbs * limbs + w.calls * 8 * limbs) * nanosecond;
    c.bytes += (w.elements + weights_size(S->model)) * 8 * A.limbs;
    return c;
}

cost cost_of_residues(const context *S, workload w, exact_size size, slong count)
{
    cost c = cost_of_table(S, size);
    if (S->domain->kind == DOMAIN_RESIDUE) {
        c.seconds += (w.products + 10 * w.calls) * nanosecond;
        c.bytes += 8 * (w.elements + weights_size(S->model));
        return c;
    }
    const double terms = S->domain->kind == DOMAIN_SERIES ? (double)S->domain->precision : 1;
    const double words = ceil(size.bits / (PRIME_BITS - 1)) * (size.degree + 1);
    const double blocks = ceil(words / terms / RESIDUE_MOST_LANES), tables = weights_size(S->model);
    const double lanes = residue_kernel_for(S->request->kernel)->lanes;
    const cost value = cost_of_element(S->domain, size);
    c.seconds +=
        blocks * (w.products * terms * (terms + 1) / 2 + 10 * w.calls + 300 * tables * terms) * nanosecond;
    c.seconds += (double)count * (100 * words * nanosecond + value.seconds);
    c.bytes += (blocks_go_apart(S, w, (slong)terms, blocks) ? S->threads : 1) * (w.elements + tables) * 8 *
               lanes * terms;
    c.bytes += 8 * words * (double)count + 50 * tables;
    c.value_bytes = value.value_bytes;
    return c;
}

spinref_status cost_of_domain_work(cost *c, const context *S, workload w, factor_counts factors)
{
    const exact_size size = exact_size_of(S->model, S->domain, factors);
    *c = cost_of_plain(S, w, size);
    return exact_size_admit(S, size);
}
