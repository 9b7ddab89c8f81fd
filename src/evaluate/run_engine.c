#include "evaluate/run_engine.h"

#include <math.h>

#include "arith/kernel.h"
#include "arith/team_add.h"
#include "evaluate/cold_sum.h"
#include "evaluate/cost.h"
#include "evaluate/lift.h"
#include "evaluate/linear_sizes.h"
#include "evaluate/sharing.h"

/* An algebra for the engine, and the ways into it and out of it. */
typedef struct arithmetic {
    const algebra *algebra;
    void (*import)(const struct arithmetic *a, void *element, const void *weight);
    void (*expectation)(const struct arithmetic *a, void *value, const void *masses);
    const domain *weights, *values;
} arithmetic;

static void plain_expectation(const arithmetic *a, void *value, const void *masses)
{
    domain_sub(a->values, value, algebra_at(a->algebra, masses, MASS_PLUS),
               algebra_at(a->algebra, masses, MASS_MINUS));
}

static void fixed_import(const arithmetic *a, void *element, const void *weight)
{
    fixed_set_below((const fixed_algebra *)a->algebra, element, weight);
}

static void fixed_expectation(const arithmetic *a, void *value, const void *masses)
{
    fixed_enclose((const fixed_algebra *)a->algebra, value, masses);
}

static void residue_import(const arithmetic *a, void *element, const void *weight)
{
    residue_set((const residue_algebra *)a->algebra, element, 0, 0, *(const ulong *)weight);
}

static void residue_expectation(const arithmetic *a, void *value, const void *masses)
{
    *(ulong *)value = residue_difference((const residue_algebra *)a->algebra, masses, 0, 0);
}

/* An engine that cannot share a pass gives each rank a range of sites. */
static void run_own_part(const engine *e, const weight_table *T, const row_key *keys, slong count,
                         void *masses, const workers *c)
{
    slong first = 0, end = count;
    const slong ranks = e->measure_shared ? 1 : team_sharers(c->team),
                sites = keys[count - 1].site + 1 - keys->site;
    while (ranks > 1 && first < end && (keys[first].site - keys->site) * ranks / sites < c->team->rank)
        first++;
    while (ranks > 1 && first < end && (keys[end - 1].site - keys->site) * ranks / sites > c->team->rank)
        end--;
    if (first < end)
        e->run(T, keys + first, end - first, algebra_at(T->algebra, masses, MASS_STRIDE * first), c);
}

static spinref_status run_in(const context *S, const arithmetic *a, const engine *e, const row_key *keys,
                             slong count, void *values, const workers *c)
{
    weight_table weights, imported = {.algebra = a->algebra};
    spinref_status status = context_weights(S, &weights, a->weights, e->ring_sites);
    void *masses = algebra_new(a->algebra, MASS_STRIDE * count);
    if (!status && (!masses || (a->import && !weights_init(&imported, S->model, a->algebra))))
        status = OUT_OF_MEMORY(S->error);
    if (!status)
        status =
            sharing_confirm(S, keys, count, (uint64_t)a->weights->step_bits << 32 | a->algebra->block_bytes);
    if (!status) {
        for (slong i = 0; i < slot_count(&imported) && workers_go_on(c, i); i++)
            a->import(a, algebra_at(a->algebra, imported.slots, i), domain_at(a->weights, weights.slots, i));
        if (monitor_running(S->monitor))
            run_own_part(e, a->import ? &imported : &weights, keys, count, masses, c);
        status = monitor_status(S->monitor, S->error);
    }
    if (!status)
        status = team_add(c->team, a->algebra, masses, MASS_STRIDE * count, S->error);
    for (slong i = 0; !status && i < count; i++)
        a->expectation(a, domain_at(a->values, values, i), algebra_at(a->algebra, masses, MASS_STRIDE * i));
    algebra_free(a->algebra, masses, MASS_STRIDE * count);
    weights_clear(&weights);
    weights_clear(&imported);
    return status;
}

/* `cold` is NULL for a pass at the true temperature. */
static spinref_status run_fixed(const context *S, slong bits, const cold_pass *cold, const engine *e,
                                const row_key *keys, slong count, void *values, const workers *c)
{
    fixed_algebra A;
    domain weights;
    fixed_algebra_init(&A, fixed_kernel_for(S->request->kernel, bits), bits);
    domain_init(&weights, DOMAIN_BALL, (slong)A.limbs * A.limb_bits + 32, S->model);
    if (cold)
        cold_pass_warm(cold, &weights);
    arithmetic a = {&A.algebra, fixed_import, fixed_expectation, &weights, S->domain};
    spinref_status status = run_in(S, &a, e, keys, count, values, c);
    if (!status && cold)
        cold_pass_cool(cold, S, e, keys, count, values);
    domain_clear(&weights);
    return status;
}

/* The most factors in any value at the latest time, judged by the first site that has one. */
static factor_counts most_factors(const model *m, const engine *e, const row_key *keys, slong count)
{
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
        e->extent(m, keys + i, n, &first, &last);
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

typedef enum { BY_DOMAIN, BY_FIXED_POINT, BY_RESIDUES, BY_ITSELF } method;

typedef struct {
    method method;
    cost cost;
    double products;
    slong bits; /* of fixed point */
    bool is_cold;
    cold_pass cold;
} way;

/* The mass that fixed point loses grows about as a row's length, the square root of the work. A wrong guess
   only makes the precision loop go round again. */
static slong guard_bits(workload w)
{
    return (slong)(log2(fmin(w.products, 1e30) + 1) / 2) + 8;
}

/* Sets the bits of fixed point, at the true temperature or a higher one. */
static spinref_status choose_bits(way *to, const context *S, const engine *e, const row_key *keys,
                                  slong count, workload w)
{
    const slong updates = S->cold_bits > 0 && e->run ? most_factors(S->model, e, keys, count).updates : 0;
    const spinref_status status = cold_pass_init(&to->cold, S, e, keys, count, updates);
    const double direct = to->cold.wanted_bits;
    to->is_cold = to->cold.bits < direct || direct > (double)fixed_point_limit(S->request);
    to->is_cold &= S->cold_bits > 0;
    const double bits = to->is_cold ? to->cold.bits : direct;
    if (!status && bits > FIXED_MOST_BITS)
        return UNABLE(S->error, "fixed point ends at %d bits", FIXED_MOST_BITS);
    to->bits = status ? 0 : (slong)bits + guard_bits(w);
    return status;
}

/* Clear its cold pass either way. */
static spinref_status choose_way(way *to, const context *S, const engine *e, const row_key *keys, slong count)
{
    const bool exact = S->domain->kind != DOMAIN_BALL && S->domain->kind != DOMAIN_RESIDUE;
    const int ranks = team_sharers(S->team);
    const model plain = model_without_translation(S->model);
    workload w = e->measure(&plain, keys, count, S->threads), in_kernel = w;
    if (e->measure_shared && (ranks > 1 || dynamics_has(S->model, TRANSLATION_SYMMETRY)))
        in_kernel = e->measure_shared(S->model, keys, count, S->threads, ranks);
    *to = (way){.method = BY_DOMAIN};
    exact_size size = {0};
    spinref_status status = SPINREF_OK;
    if (exact && isfinite(w.products))
        status = exact_size_of(S, most_factors(S->model, e, keys, count), &size);
    if (!status && S->fixed_bits)
        status = choose_bits(to, S, e, keys, count, w);
    w.elements += e->run ? MASS_STRIDE * (double)count : 0;
    in_kernel.elements += MASS_STRIDE * (double)count;
    to->cost = cost_of_plain(S, w, size);
    if (!e->run) {
        to->method = BY_ITSELF;
        if (exact && !status)
            size_linear_values(&to->cost, S, w.elements, most_factors(S->model, e, keys, count), keys, count);
    } else if (S->fixed_bits) {
        to->method = BY_FIXED_POINT;
        to->cost = cost_of_fixed(S, in_kernel, to->bits);
    } else if (S->domain->kind != DOMAIN_BALL && S->request->kernel != KERNEL_PLAIN) {
        cost modular = cost_of_residues(S, in_kernel, size, count);
        if (modular.seconds < to->cost.seconds || S->request->kernel != KERNEL_AUTO || S->checkpoint) {
            to->method = BY_RESIDUES;
            to->cost = modular;
        }
    }
    to->cost.engine = e;
    to->products = to->method == BY_DOMAIN ? w.products : in_kernel.products;
    return status;
}

/* Every ball is widened to the radius that was asked for, so that one pass shows what another would give. */
static spinref_status run_on_terms(const context *S, const engine *e, const row_key *keys, slong count,
                                   arb_ptr values)
{
    enum { TABLE_BITS = 256 };
    domain balls;
    domain_init(&balls, DOMAIN_BALL, TABLE_BITS, S->model);
    context on_balls = *S;
    on_balls.domain = &balls;
    const cost table = cost_of_plain(&on_balls, (workload){.elements = (double)count}, (exact_size){0});
    spinref_status status = SPINREF_OK;
    if (S->estimate) {
        const forecast f = e->foresee(S->model, keys, count, S->terms->radius);
        cost_add(S->estimate, (cost){table.seconds + f.seconds, table.bytes + f.bytes, 0, e});
    } else {
        weight_table weights;
        const workers c = context_workers(S, 0);
        const double bytes = S->terms->most_bytes;
        S->terms->most_bytes = fmax(bytes - table.bytes, 0);
        status = context_weights(S, &weights, &balls, false);
        if (!status)
            status = e->enclose(&weights, keys, count, values, S->terms, &c, S->error);
        S->terms->most_bytes = bytes;
        weights_clear(&weights);
        for (slong i = 0; !status && i < count; i++)
            if (mag_get_d(arb_radref(values + i)) < S->terms->radius)
                mag_set_d(arb_radref(values + i), S->terms->radius);
    }
    domain_clear(&balls);
    return status;
}

static spinref_status take_way(const way *to, const context *S, const engine *e, const row_key *keys,
                               slong count, void *values)
{
    const domain *D = S->domain;
    workers c = context_workers(S, to->products / (e->run ? team_sharers(S->team) : 1));
    if (to->method == BY_ITSELF) {
        e->run_in_domain(S->model, D, keys, count, values, &c);
        return monitor_status(S->monitor, S->error);
    }
    c.team = S->team;
    spinref_status status = SPINREF_OK;
    if (to->method == BY_FIXED_POINT) {
        status = run_fixed(S, to->bits, to->is_cold ? &to->cold : NULL, e, keys, count, values, &c);
    } else if (to->method == BY_DOMAIN) {
        const model plain = model_without_translation(S->model);
        context on_plain = *S;
        on_plain.model = &plain;
        status = run_in(&on_plain, &(arithmetic){&D->algebra, NULL, plain_expectation, D, D}, e, keys, count,
                        values, &c);
    } else if (D->kind == DOMAIN_RESIDUE) {
        residue_algebra A;
        residue_algebra_init(&A, &residue_scalar, &D->modulus.n, 1);
        arithmetic a = {&A.algebra, residue_import, residue_expectation, D, D};
        status = run_in(S, &a, e, keys, count, values, &c);
    } else {
        status = lift_run(S, e, keys, count, values);
    }
    for (slong i = 0; !status && i < count; i++)
        if (keys[i].observable == OBS_TG)
            domain_scale(D, domain_at(D, values, i), domain_at(D, values, i),
                         dynamics_response_gain(S->model), 1);
    return status;
}

/* Orders too many to lie side by side in fixed point are found as exact work. */
static spinref_status run_as_series(const cold_pass *cold, const context *S, const engine *e,
                                    const row_key *keys, slong count, void *values)
{
    domain terms;
    cold_series_init(&terms, cold, S->model);
    terms.algebra.monitor = S->monitor;
    team by_blocks = *S->team;
    by_blocks.exchange = NULL;
    context exact = *S;
    exact.domain = &terms;
    exact.fixed_bits = 0;
    exact.team = &by_blocks;
    series *expansions = S->estimate ? NULL : algebra_new(&terms.algebra, count);
    const spinref_status status =
        expansions || S->estimate ? run_engine(&exact, e, keys, count, expansions) : OUT_OF_MEMORY(S->error);
    if (!status && expansions)
        cold_series_sum(cold, S, e, keys, count, expansions, values);
    algebra_free(&terms.algebra, expansions, count);
    domain_clear(&terms);
    return status;
}

spinref_status run_engine(const context *S, const engine *e, const row_key *keys, slong count, void *values)
{
    if (e->enclose)
        return S->terms ? run_on_terms(S, e, keys, count, values)
                        : UNABLE(S->error, "--engine %s needs a tolerance", e->name);
    way to;
    spinref_status status = choose_way(&to, S, e, keys, count);
    if (status == STATUS_UNABLE && to.cold.series_terms)
        status = run_as_series(&to.cold, S, e, keys, count, values);
    else if (!status && S->estimate)
        cost_add(S->estimate, to.cost);
    else if (!status)
        status = take_way(&to, S, e, keys, count, values);
    cold_pass_clear(&to.cold);
    return status;
}

spinref_status beyond_reach(const context *S, const engine *e)
{
    const cost vast = {HUGE_VAL, HUGE_VAL, 0, e};
    if (!S->estimate)
        return cost_admit(S, vast);
    cost_add(S->estimate, vast);
    return SPINREF_OK;
}
