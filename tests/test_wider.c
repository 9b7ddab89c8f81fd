/* Random models of all the wider dynamics against brute force. Most lie where a shortcut would wrongly apply:
   zero field, m0 = 0, symmetric disorder. SPINREF_TEST_MULTIPLIER=25 makes it 5,000 models. */
#include <stdlib.h>

#include "evaluate/symmetry.h"
#include "support/oracle_rows.h"

typedef struct {
    geometry geometry;
    oracle_ring ring; /* for an infinite chain, one that the light cone does not go round */
    int cell, reach;  /* the sites that the flags give, and the greatest |r| */
    oracle_draw draws[4];
    int draw_count;
    text flags;
} trial;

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

static void write_dynamics(trial *t)
{
    static const char *const orders[] = {"parallel", "ordered", "random"};
    const oracle_ring *ring = &t->ring;
    for (int i = 0; i < ring->period; i++)
        text_format(&t->flags, "%s%d", i ? "," : " --drive ", ring->drive[i]);
    text_format(&t->flags, " --self-coupling %d --rule %s --update-probability %d/6 --update %s --start %s",
                ring->self_coupling, ring->metropolis ? "metropolis" : "heat-bath", 6 - ring->idle_sixths,
                orders[ring->order], ring->equilibrium ? "equilibrium" : "product");
    if (ring->base)
        text_format(&t->flags, " --beta log(%d)", ring->base);
    else
        text_add(&t->flags, " --temperature 0");
    text_format(&t->flags, " --tmax %d --distances %d..%d --threads 1 --observables m,C,Cc%s", ring->tmax,
                -t->reach, t->reach, ring->order == ORACLE_PARALLEL ? ",TG" : "");
}

/* What symmetry claims must be true even of a model that no engine serves. */
static void assert_symmetries_hold(const trial *t, const oracle_values *v)
{
    spinref_job *job = job_from("%s", text_string(&t->flags));
    model m;
    request q = {0};
    row_key *keys = NULL;
    slong count = 0;
    model_init(&m);
    assert_done(model_parse(&m, job), job);
    assert_done(request_parse(&q, job, &m, 0), job);
    assert_done(rows_list(&keys, &count, &m, &q, &job->error), job);
    const symmetries sym = symmetries_of(&m);
    fmpq *truth = _fmpq_vec_init(2), *claim = truth + 1;
    for (const row_key *key = keys; key < keys + count; key++) {
        const row_key canonical = symmetry_canonical(&sym, *key);
        oracle_row(truth, v, t->ring.sites, *key);
        if (!symmetry_value(&sym, &canonical, claim))
            oracle_row(claim, v, t->ring.sites, canonical);
        if (!fmpq_equal(truth, claim))
            fail_msg("%s: %s site %d r %d t %d s %d", text_string(&t->flags),
                     observable_names[key->observable], key->site, key->r, key->t, key->s);
    }
    _fmpq_vec_clear(truth, 2);
    free(keys);
    request_clear(&q);
    model_clear(&m);
    spinref_job_free(job);
}

static void assert_solves(const trial *t, const oracle_values *v, const char *engine, const char *form)
{
    spinref_result *result = solved("%s --engine %s %s", text_string(&t->flags), engine, form);
    assert_rows_are_the_oracles(result, v, t->ring.sites);
    spinref_result_free(result);
}

static void random_models_agree_with_brute_force(void **state)
{
    /* In fractions, in residues, and in fixed point. */
    static const char *const forms[] = {"--exact --kernel plain", "--exact --kernel scalar",
                                        "--tolerance 1e-25"};
    uint64_t seed = 14;
    for (slong round = 0; round < rounds(200); round++) {
        trial t = {0};
        choose_size(&t, &seed);
        choose_entries(&t, choose_dynamics(&t, &seed), &seed);
        write_entries(&t);
        write_dynamics(&t);
        oracle_values *v = oracle_new();
        if (t.draw_count)
            oracle_add_average(v, &t.ring, t.draws, t.draw_count);
        else
            oracle_add(v, &t.ring, &(fmpq){1, 1}, t.cell);
        assert_symmetries_hold(&t, v);
        assert_solves(&t, v, "auto", "--exact");
        assert_solves(&t, v, "master", PICK(forms, &seed));
        if (t.geometry != GEOMETRY_RING && t.geometry != GEOMETRY_AVERAGED_RING &&
            t.ring.order == ORACLE_PARALLEL)
            assert_solves(&t, v, "transfer", PICK(forms, &seed));
        oracle_free(v);
        text_clear(&t.flags);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree_with_brute_force)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
