#include "engine/sweep/factors.h"

#include "engine/sweep/cone.h"

/* A count beyond this is refused long before it is relied on. */
static const double most_factors = 1e15;

void sweep_factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)count;
    *first = m->tree ? 0 : keys->site + FLINT_MIN(keys->r, 0) - keys->t - 1;
    *last = m->tree ? 0 : keys->site + FLINT_MAX(keys->r, 0) + keys->t + 1;
}

/* The times at which the steps of one phase end. */
static ulong times_of_phase(const model *m, slong phase)
{
    ulong times = m->period == 1 ? ~UWORD(1) : 0;
    for (slong time = phase + 1; m->period > 1 && time < FLINT_BITS; time += m->period)
        times |= UWORD(1) << time;
    return times;
}

/* Each value equals the sum over its own cone, whichever larger cone it was read from. */
static ulong times_at(const model *m, const row_key *keys, slong count, slong offset, ulong *responses)
{
    const savings allowed = {.sublattices = dynamics_has(m, SEPARATE_SUBLATTICES)};
    ulong times = 0;
    cone k;
    for (int sort = 0; sort < CONE_SORTS; sort++)
        if (cone_init(&k, keys, count, sort, allowed)) {
            times |= cone_times(&k, offset);
            *responses |= k.source.responses;
        }
    return times;
}

static bool draws_signs(const tree *t)
{
    bool draws = false;
    for (const tree_class *c = t->classes; c < t->classes + t->class_count; c++)
        draws |= !fmpz_is_one(fmpq_denref(&c->negated));
    return draws;
}

/* As if every site had the greatest degree (docs/internals/trees.md, "Exact values"). */
static factor_counts factors_on_tree(const model *m, const row_key *keys, slong count, slong phase)
{
    const ulong in_phase = times_of_phase(m, phase);
    const slong degree = model_most_neighbours(m);
    ulong responses = 0;
    double updates = 0, spins = 0, sites = 0;
    for (slong offset = 0; offset <= keys->r; offset++) {
        slong outer = degree - (offset > 0) - (offset < keys->r);
        double alike = 1;
        for (ulong times = times_at(m, keys, count, offset, &responses); times; times >>= 1) {
            updates += alike * count_of(times & in_phase);
            spins += alike * (double)(times & 1);
            sites += alike;
            alike *= (double)FLINT_MAX(outer, 0);
            outer = degree - 1;
        }
    }
    const double starts = spins + (m->start == START_PRODUCT ? 0 : sites);
    return (factor_counts){(slong)fmin(updates, most_factors) + ((responses & in_phase) != 0),
                           phase ? 0 : (slong)fmin(starts, most_factors),
                           phase ? 0 : (slong)fmin(sites * (1 + draws_signs(m->tree)), most_factors)};
}

factor_counts sweep_factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    if (m->tree)
        return factors_on_tree(m, keys, count, phase);
    ulong responses = 0;
    const ulong times = times_at(m, keys, count, (keys->r > 0 ? 1 : -1) * (site - keys->site), &responses);
    const bool is_source = site == keys->site;
    const ulong in_phase = times_of_phase(m, phase), once = phase ? 0 : times;
    return (factor_counts){count_of(times & in_phase) + (is_source && (responses & in_phase)),
                           count_of(once & (is_source ? 3 : 2)), once != 0};
}
