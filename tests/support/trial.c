#include "support/trial.h"

static bool one_in(uint64_t *seed, slong n)
{
    return random_below(seed, n) == 0;
}

static int small_integer(uint64_t *seed)
{
    return (int)random_below(seed, 5) - 2;
}

static void choose_size(trial *t, uint64_t *seed)
{
    static const geometry shapes[] = {GEOMETRY_OPEN, GEOMETRY_RING, GEOMETRY_AVERAGED_RING, GEOMETRY_PERIODIC,
                                      GEOMETRY_CHAIN};
    t->geometry = PICK(shapes, seed);
    const bool infinite = t->geometry == GEOMETRY_PERIODIC || t->geometry == GEOMETRY_CHAIN;
    t->cell =
        1 + (int)random_below(seed, t->geometry == GEOMETRY_OPEN || t->geometry == GEOMETRY_RING ? 4 : 3);
    t->ring.tmax = infinite ? 1 + !one_in(seed, 3) : 2 + (int)random_below(seed, 4);
    t->ring.sites = t->geometry == GEOMETRY_CHAIN ? 5 : infinite ? 6 : t->cell;
    t->reach = infinite ? t->ring.sites - 1 - 2 * t->ring.tmax : t->cell - (t->geometry == GEOMETRY_OPEN);
}

/* Returns whether the bonds are to be one-way. */
static bool choose_dynamics(trial *t, uint64_t *seed)
{
    oracle_ring *ring = &t->ring;
    const bool finite = t->geometry != GEOMETRY_PERIODIC && t->geometry != GEOMETRY_CHAIN;
    ring->base = one_in(seed, 2) ? 2 : (int)random_below(seed, 4);
    ring->equilibrium = finite && ring->base && one_in(seed, 8);
    ring->self_coupling = one_in(seed, 4) ? small_integer(seed) : 0;
    ring->period = one_in(seed, 2) ? 1 + (int)random_below(seed, ring->equilibrium ? 1 : ORACLE_PERIOD) : 0;
    for (int i = 0; i < ring->period; i++)
        ring->drive[i] = i % 2 && one_in(seed, 2) ? -ring->drive[i - 1] : small_integer(seed);
    if (ring->equilibrium)
        return false;
    ring->metropolis = one_in(seed, 5);
    ring->idle_sixths = one_in(seed, 5) ? 1 + (int)random_below(seed, 6) : 0;
    ring->order = finite && one_in(seed, 4) ? (oracle_order)(1 + random_below(seed, 2)) : ORACLE_PARALLEL;
    return !one_in(seed, 3);
}

/* A draw and its images: with the field negated, with the bond negated, with one direction of the bond
   negated, or with the two directions exchanged. */
static void choose_disorder(trial *t, oracle_draw d, uint64_t *seed)
{
    const oracle_draw images[] = {{d.bond, d.skew, -d.field, 1},
                                  {-d.bond, -d.skew, d.field, 1},
                                  {-d.bond, d.skew ? 2 * d.bond + d.skew : 0, d.field, 1},
                                  {d.bond + d.skew, -d.skew, d.field, 1},
                                  {small_integer(seed), d.skew, d.field ? small_integer(seed) : 0, 2}};
    t->draws[0] = d;
    t->draws[1] = PICK(images, seed);
    t->draw_count = one_in(seed, 6) ? 1 : t->ring.sites <= 3 && one_in(seed, 2) ? 4 : 2;
    for (int i = 0; i < 2; i++) {
        t->draws[2 + i] = t->draws[i];
        t->draws[2 + i].field *= -1;
    }
}

static void choose_entries(trial *t, bool one_way, uint64_t *seed)
{
    oracle_ring *ring = &t->ring;
    const bool zero_field = one_in(seed, 2), unbiased = ring->equilibrium || !one_in(seed, 3);
    for (int i = 0; i < ring->sites; i++) {
        const int copied = i % t->cell;
        ring->bond[i] = copied < i ? ring->bond[copied] : small_integer(seed);
        ring->skew[i] = copied < i ? ring->skew[copied] : one_way * small_integer(seed);
        ring->field[i] = copied < i ? ring->field[copied] : !zero_field * small_integer(seed);
        ring->m0_twelfths[i] =
            copied < i ? ring->m0_twelfths[copied] : !unbiased * ((int)random_below(seed, 25) - 12);
    }
    if (t->geometry == GEOMETRY_OPEN)
        ring->bond[t->cell - 1] = ring->skew[t->cell - 1] = 0;
    if (t->geometry == GEOMETRY_CHAIN || t->geometry == GEOMETRY_AVERAGED_RING)
        choose_disorder(t, (oracle_draw){ring->bond[0], ring->skew[0], ring->field[0], 1}, seed);
}

static void write_entries(trial *t)
{
    const oracle_ring *ring = &t->ring;
    const int given = t->draw_count ? 0 : t->cell;
    int total = 0;
    for (int i = 0; i < t->draw_count; i++)
        total += t->draws[i].weight;
    for (const oracle_draw *d = t->draws; d < t->draws + t->draw_count; d++)
        text_format(&t->flags, "%s%d~%d@%d:%d/%d", d > t->draws ? "," : " --joint ", d->bond,
                    d->bond + d->skew, d->field, d->weight, total);
    for (int i = 0; i < given - (t->geometry == GEOMETRY_OPEN); i++)
        text_format(&t->flags, "%s%d~%d", i ? "," : " --sample-bonds ", ring->bond[i],
                    ring->bond[i] + ring->skew[i]);
    for (int i = 0; i < given; i++)
        text_format(&t->flags, "%s%d", i ? "," : " --sample-fields ", ring->field[i]);
    for (int i = 0; i < FLINT_MAX(given, 1) && !ring->equilibrium; i++)
        text_format(&t->flags, "%s%d/12", i ? "," : " --m0 ", ring->m0_twelfths[i]);
    if (t->geometry == GEOMETRY_AVERAGED_RING)
        text_format(&t->flags, " --sites %d", ring->sites);
    text_add(&t->flags, t->geometry == GEOMETRY_RING       ? " --ring"
                        : t->geometry == GEOMETRY_PERIODIC ? " --periodic"
                                                           : "");
}

static void write_dynamics(trial *t, int cooling)
{
    static const char *const orders[] = {"parallel", "ordered", "random"};
    const oracle_ring *ring = &t->ring;
    for (int i = 0; i < ring->period; i++)
        text_format(&t->flags, "%s%d", i ? "," : " --drive ", ring->drive[i]);
    text_format(&t->flags, " --self-coupling %d --rule %s --update-probability %d/6 --update %s --start %s",
                ring->self_coupling, ring->metropolis ? "metropolis" : "heat-bath", 6 - ring->idle_sixths,
                orders[ring->order], ring->equilibrium ? "equilibrium" : "product");
    if (ring->base)
        text_format(&t->flags, " --beta %d*log(%d)", cooling, ring->base);
    else
        text_add(&t->flags, " --temperature 0");
    text_format(&t->flags, " --tmax %d --distances %d..%d --threads 1 --observables m,C,Cc%s", ring->tmax,
                -t->reach, t->reach, ring->order == ORACLE_PARALLEL ? ",TG" : "");
}

trial trial_choose(uint64_t *seed)
{
    trial t = {0};
    choose_size(&t, seed);
    choose_entries(&t, choose_dynamics(&t, seed), seed);
    return t;
}

void trial_write_flags(trial *t, int cooling)
{
    write_entries(t);
    write_dynamics(t, cooling);
}

static void multiply(int *values, int count, int factor)
{
    for (int i = 0; i < count; i++)
        values[i] *= factor;
}

oracle_values *trial_solve(const trial *t, int cooling)
{
    trial cold = *t;
    multiply(cold.ring.bond, ORACLE_SITES, cooling);
    multiply(cold.ring.skew, ORACLE_SITES, cooling);
    multiply(cold.ring.field, ORACLE_SITES, cooling);
    multiply(cold.ring.drive, ORACLE_PERIOD, cooling);
    cold.ring.self_coupling *= cooling;
    for (oracle_draw *d = cold.draws; d < cold.draws + t->draw_count; d++)
        *d = (oracle_draw){d->bond * cooling, d->skew * cooling, d->field * cooling, d->weight};
    oracle_values *v = oracle_new();
    if (t->draw_count)
        oracle_add_average(v, &cold.ring, cold.draws, t->draw_count);
    else
        oracle_add(v, &cold.ring, &(fmpq){1, 1}, t->cell);
    return v;
}
