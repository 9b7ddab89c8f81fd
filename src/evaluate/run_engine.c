#include "evaluate/run_engine.h"

#include <math.h>

#include "arith/kernel.h"
#include "evaluate/cost.h"
#include "evaluate/lift.h"

/* A ring for the engine, and the ways into it and out of it. */
typedef struct arithmetic {
    const ring *ring;
    void (*import)(const struct arithmetic *a, void *element, const void *weight);
    void (*expectation)(const struct arithmetic *a, void *value, const void *masses);
    const field *weights, *values;
} arithmetic;

static void plain_expectation(const arithmetic *a, void *value, const void *masses)
{
    field_sub(a->values, value, ring_at(a->ring, masses, MASS_PLUS), ring_at(a->ring, masses, MASS_MINUS));
}

static void fixed_import(const arithmetic *a, void *element, const void *weight)
{
    fixed_set_below((const fixed_ring *)a->ring, element, weight);
}

static void fixed_expectation(const arithmetic *a, void *value, const void *masses)
{
    fixed_enclose((const fixed_ring *)a->ring, value, masses);
}

static void residue_import(const arithmetic *a, void *element, const void *weight)
{
    residue_set((const residue_ring *)a->ring, element, 0, 0, *(const ulong *)weight);
}

static void residue_expectation(const arithmetic *a, void *value, const void *masses)
{
    *(ulong *)value = residue_difference((const residue_ring *)a->ring, masses, 0, 0);
}

static spinref_status run_in(const solver *S, const arithmetic *a, const engine *e, const row_key *keys,
                             slong count, void *values, const crew *c)
{
    weight_table weights, imported = {.ring = a->ring};
    spinref_status status = solver_weights(S, &weights, a->weights, e->on_ring);
    void *masses = ring_new(a->ring, MASS_STRIDE * count);
    if (!status && (!masses || (a->import && !weights_init(&imported, S->model, a->ring))))
        status = OUT_OF_MEMORY(S->error);
    if (!status) {
        for (slong i = 0; i < imported.cases * SLOT_COUNT; i++)
            a->import(a, ring_at(a->ring, imported.slots, i), field_at(a->weights, weights.slots, i));
        e->run(a->import ? &imported : &weights, keys, count, masses, c);
        status = monitor_status(S->monitor, S->error);
    }
    for (slong i = 0; !status && i < count; i++)
        a->expectation(a, field_at(a->values, values, i), ring_at(a->ring, masses, MASS_STRIDE * i));
    ring_free(a->ring, masses, MASS_STRIDE * count);
    weights_clear(&weights);
    weights_clear(&imported);
    return status;
}

static spinref_status run_fixed(const solver *S, slong bits, const engine *e, const row_key *keys,
                                slong count, void *values, const crew *c)
{
    fixed_ring R;
    field weights;
    fixed_ring_init(&R, fixed_kernel_for(S->request->kernel, bits), bits);
    field_init(&weights, FIELD_BALL, (slong)R.limbs * R.limb_bits + 32, S->model);
    arithmetic a = {&R.ring, fixed_import, fixed_expectation, &weights, S->field};
    spinref_status status = run_in(S, &a, e, keys, count, values, c);
    field_clear(&weights);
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
        for (slong site = first; site <= last; site++) {
            factor_counts here = e->factors(m, keys + i, n, site);
            sum = (factor_counts){sum.updates + here.updates, sum.starts + here.starts,
                                  sum.weights + here.weights};
        }
        most = sum.updates + sum.starts > most.updates + most.starts ? sum : most;
    }
    return most;
}

typedef enum { BY_FIELD, BY_FIXED_POINT, BY_RESIDUES } method;

/* The mass that fixed point loses grows about as a row's length, the square root of the work. A wrong guess
   only makes the precision loop go round again. */
static slong guard_bits(workload w)
{
    return (slong)(log2(fmin(w.products, 1e30) + 1) / 2) + 8;
}

static spinref_status choose_method(const solver *S, const engine *e, const row_key *keys, slong count,
                                    workload w, method *chosen, cost *c)
{
    const bool exact = S->field->kind != FIELD_BALL && S->field->kind != FIELD_RESIDUE;
    exact_size size = {0};
    spinref_status status = SPINREF_OK;
    if (exact && isfinite(w.products))
        status = price_size(S, most_factors(S->model, e, keys, count), &size);
    w.elements += MASS_STRIDE * (double)count;
    *chosen = BY_FIELD;
    *c = price_plain(S, w, size);
    if (S->fixed_bits) {
        *chosen = BY_FIXED_POINT;
        *c = price_fixed(S, w, S->fixed_bits + guard_bits(w));
    } else if (S->field->kind != FIELD_BALL && S->request->kernel != KERNEL_PLAIN) {
        cost modular = price_residues(S, w, size, count);
        if (modular.seconds < c->seconds || S->request->kernel != KERNEL_AUTO || S->checkpoint) {
            *chosen = BY_RESIDUES;
            *c = modular;
        }
    }
    c->engine = e->name;
    return status;
}

spinref_status backend_run(const solver *S, const engine *e, const row_key *keys, slong count, void *values)
{
    const field *F = S->field;
    const workload w = e->measure(S->model, keys, count, S->threads);
    const crew c = solver_crew(S, w.products);
    method chosen = BY_FIELD;
    cost needed;
    spinref_status status = choose_method(S, e, keys, count, w, &chosen, &needed);
    if (!status && S->estimate)
        cost_add(S->estimate, needed);
    if (status || S->estimate)
        return status;

    if (chosen == BY_FIXED_POINT) {
        status = run_fixed(S, S->fixed_bits + guard_bits(w), e, keys, count, values, &c);
    } else if (chosen == BY_FIELD) {
        status =
            run_in(S, &(arithmetic){&F->ring, NULL, plain_expectation, F, F}, e, keys, count, values, &c);
    } else if (F->kind == FIELD_RESIDUE) {
        residue_ring R;
        residue_ring_init(&R, &residue_scalar, &F->modulus.n, 1);
        arithmetic a = {&R.ring, residue_import, residue_expectation, F, F};
        status = run_in(S, &a, e, keys, count, values, &c);
    } else {
        status = lift_run(S, e, keys, count, values);
    }
    for (slong i = 0; !status && i < count; i++)
        if (keys[i].observable == OBS_TG)
            field_scale(F, field_at(F, values, i), field_at(F, values, i), 2, 1);
    return status;
}

spinref_status backend_beyond_reach(const solver *S, const engine *e)
{
    const cost vast = {HUGE_VAL, HUGE_VAL, 0, e->name};
    if (!S->estimate)
        return cost_admit(S, vast);
    cost_add(S->estimate, vast);
    return SPINREF_OK;
}
