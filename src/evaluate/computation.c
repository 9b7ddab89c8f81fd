/* Chooses the arithmetic of a computation, and prices it. computation_run.c runs it. */
#include "evaluate/computation.h"

#include "arith/fixed.h"

enum { TABLE_BITS = 256 }; /* for an engine of GIVEN_RADIUS */

/* The most factors in any value at the latest time, judged by the first site that has one. */
static factor_counts most_factors(const computation *c)
{
    const model *m = c->context->model;
    const engine *e = c->context->engine;
    const row_key *keys = c->keys;
    const slong count = c->count;
    const row_key *latest = keys;
    for (const row_key *key = keys; key < keys + count; key++)
        latest = key->t > latest->t ? key : latest;
    factor_counts most = {0};
    for (slong i = 0, n = 0; i < count; i += n) {
        n = group_length(keys + i, count - i);
        if (keys[i].t != latest->t || keys[i].site != latest->site)
            continue;
        slong first = 0, last = 0;
        factor_counts sum = {0};
        e->factor_sites(m, keys + i, n, &first, &last);
        for (slong site = first; site <= last; site++)
            for (slong phase = 0; phase < phases_until(m, latest->t); phase++) {
                factor_counts here = e->factors(m, keys + i, n, site, phase);
                sum = (factor_counts){sum.updates + here.updates, sum.starts + here.starts,
                                      sum.weights + here.weights};
            }
        most = sum.updates + sum.starts > most.updates + most.starts ? sum : most;
    }
    return most;
}

/* The mass that fixed point loses in a sweep grows about as a row's length, the square root of the work. A
   wrong guess only makes the precision loop go round again. */
static slong guard_bits(workload w)
{
    return (slong)fmax(log2(fmin(w.products, 1e30) + 1) / 2 + 8, log2(fmin(w.roundings, 1e30) + 1) + 2);
}

/* Goes on in a domain of the computation's own. Ranks share such work only by blocks of residues. */
static void move_to_domain(computation *c, domain_kind kind, slong precision)
{
    domain_init(&c->own.domain, kind, precision, c->context->model);
    c->own.domain.algebra.monitor = c->context->monitor;
    c->own.team = *c->context->team;
    c->own.team.exchange = NULL;
    c->own.context = *c->context;
    c->own.context.domain = &c->own.domain;
    c->own.context.team = &c->own.team;
    c->context = &c->own.context;
}

/* Sets the bits of fixed point, at the true temperature or a higher one. Orders too many to lie side by side
   there are found as an exact series. */
static spinref_status choose_bits(computation *c, accuracy a)
{
    const context *S = c->context;
    double bits = (double)a.bits + a.cold_bits;
    if (a.cold_bits > 0) {
        c->cold = (cold_pass){S, c->keys, c->count, most_factors(c).updates, .wanted_bits = bits};
        const spinref_status status = cold_pass_plan(&c->cold);
        if (status)
            return status;
        c->is_cold = c->cold.bits < bits || bits > (double)fixed_point_limit(S->request);
        bits = c->is_cold ? c->cold.bits : bits;
    }
    if (c->cold.series_terms) {
        move_to_domain(c, DOMAIN_SERIES, c->cold.series_terms);
        fmpz_set(c->own.domain.step, c->cold.step);
    } else if (bits > FIXED_MOST_BITS) {
        return UNABLE(S->error, "fixed point ends at %d bits", FIXED_MOST_BITS);
    } else {
        c->bits = (slong)bits;
    }
    return SPINREF_OK;
}

static workload work_for(const computation *c, const model *m, const team *sharers)
{
    const engine *e = c->context->engine;
    workload w = e->price(&(errand){m,
                                    c->keys,
                                    c->count,
                                    {.threads = c->context->threads, .team = sharers},
                                    c->terms,
                                    .domain = c->context->domain,
                                    .bits = c->wanted_bits});
    w.elements += (double)c->count * (e->numbers & IN_KERNELS ? MASS_STRIDE : e->accuracy == GIVEN_RADIUS);
    return w;
}

/* Takes a kernel in place of the domain's own numbers, where that is allowed and pays. */
static void consider_kernels(computation *c, workload plain, exact_size size)
{
    const context *S = c->context;
    const kernel_choice kernel = S->request->kernel;
    if (!c->bits && (S->domain->kind == DOMAIN_BALL || kernel == KERNEL_PLAIN))
        return;
    const bool saves = team_sharers(S->team) > 1 || dynamics_has(S->model, TRANSLATION_SYMMETRY);
    const workload w = saves ? work_for(c, S->model, S->team) : plain;
    c->bits += c->bits ? guard_bits(plain) : 0;
    const cost fast = c->bits ? cost_of_fixed(S, w, c->bits) : cost_of_residues(S, w, size, c->count);
    if (c->bits || fast.seconds < c->cost.seconds || kernel != KERNEL_AUTO || S->checkpoint) {
        c->arithmetic = c->bits                             ? BY_FIXED_POINT
                        : S->domain->kind == DOMAIN_RESIDUE ? BY_RESIDUES
                                                            : BY_LIFTING;
        c->products = w.products;
        c->cost = fast;
    }
}

spinref_status computation_init(computation *c, const context *S, accuracy a, const row_key *keys,
                                slong count)
{
    const engine *e = S->engine;
    *c = (computation){.context = S, .keys = keys, .count = count, .terms = a.terms};
    spinref_status status = SPINREF_OK;
    if (e->accuracy == GIVEN_RADIUS)
        move_to_domain(c, DOMAIN_BALL, TABLE_BITS);
    else if (a.fixed_point)
        status = choose_bits(c, a);
    if (status)
        return status;
    S = c->context;
    c->wanted_bits = c->bits ? c->bits : S->domain->precision;
    const model plain = model_without_translation(S->model);
    const workload w = work_for(c, &plain, NULL);
    exact_size size = {0};
    if ((IN_EXACT_FORMS >> S->domain->kind & 1) && isfinite(w.products))
        size = exact_size_of(S->model, S->domain, most_factors(c));
    c->arithmetic = e->accuracy == GIVEN_RADIUS ? TO_A_RADIUS
                    : e->numbers & IN_KERNELS   ? BY_DOMAIN
                                                : BY_ITSELF;
    c->products = w.products;
    c->cost = cost_of_plain(S, w, size);
    if (e->numbers & IN_KERNELS)
        consider_kernels(c, w, size);
    c->cost.engine = e;
    return exact_size_admit(S, size);
}

void computation_clear(computation *c)
{
    cold_pass_clear(&c->cold);
    if (c->own.context.domain)
        domain_clear(&c->own.domain);
}
