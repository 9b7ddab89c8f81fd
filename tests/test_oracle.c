/* Every geometry against brute force, exactly. */
#include "support/oracle_rows.h"

static void assert_agrees(const oracle_values *v, const oracle_ring *ring, const char *flags,
                          const char *engine)
{
    text beta = {0};
    if (ring->base)
        text_format(&beta, "--beta log(%d)", ring->base);
    spinref_result *result = solved("%s %s --tmax %d --engine %s --observables m,C,TG,Cc,X --exact%s", flags,
                                    ring->base ? text_string(&beta) : "--temperature 0", ring->tmax, engine,
                                    ring->equilibrium ? " --start equilibrium" : "");
    assert_rows_are_the_oracles(result, v, ring->sites);
    text_clear(&beta);
    spinref_result_free(result);
}

static oracle_ring random_ring(uint64_t *seed, int sites, int tmax, bool allow_equilibrium)
{
    oracle_ring ring = {.sites = sites, .tmax = tmax, .base = (int)random_below(seed, 4)};
    ring.equilibrium = allow_equilibrium && ring.base && random_below(seed, 3) == 0;
    const bool zero_field = random_below(seed, 5) == 0, unbiased = random_below(seed, 3) == 0;
    for (int i = 0; i < sites; i++) {
        ring.bond[i] = (int)random_below(seed, 5) - 2;
        ring.field[i] = zero_field ? 0 : (int)random_below(seed, 5) - 2;
        ring.m0_twelfths[i] = unbiased ? 0 : 3 * ((int)random_below(seed, 9) - 4);
    }
    return ring;
}

static void add_list(text *flags, const char *flag, const int *values, int count, const char *suffix)
{
    for (int i = 0; i < count; i++)
        text_format(flags, "%s%d%s", i ? "," : flag, values[i], suffix);
}

static void samples_agree(void **state)
{
    uint64_t seed = 1;
    fmpq_t one;
    fmpq_init(one);
    fmpq_one(one);
    for (slong round = 0; round < rounds(40); round++) {
        oracle_ring ring = random_ring(&seed, 1 + (int)(round % 5), 4, true);
        const bool open = random_below(&seed, 2);
        ring.bond[ring.sites - 1] *= !open;
        text flags = {0};
        text_add(&flags, open ? "--distances -4..4" : "--distances -6..6 --ring");
        add_list(&flags, " --sample-fields ", ring.field, ring.sites, "");
        add_list(&flags, " --sample-bonds ", ring.bond, ring.sites - open, "");
        add_list(&flags, " --m0 ", ring.m0_twelfths, ring.equilibrium ? 0 : ring.sites, "/12");
        oracle_values *v = oracle_new();
        oracle_add(v, &ring, one, ring.sites);
        assert_agrees(v, &ring, text_string(&flags), "master");
        if (open)
            assert_agrees(v, &ring, text_string(&flags), "transfer");
        oracle_free(v);
        text_clear(&flags);
    }
    fmpq_clear(one);
}

/* Each site draws the left bond and field of site 0 of `pair` with probability 1/3, or else those of site 1.
 */
static void assert_average_agrees(const oracle_ring *pair, int sites, const char *more_flags,
                                  const char *engine)
{
    oracle_ring ring = *pair;
    ring.sites = sites;
    oracle_values *v = oracle_new();
    const oracle_draw draws[] = {{pair->bond[0], 0, pair->field[0], 1},
                                 {pair->bond[1], 0, pair->field[1], 2}};
    oracle_add_average(v, &ring, draws, 2);
    text flags = {0};
    text_format(&flags, "--joint %d@%d:1/3,%d@%d:2/3 %s", pair->bond[0], pair->field[0], pair->bond[1],
                pair->field[1], more_flags);
    add_list(&flags, " --m0 ", pair->m0_twelfths, !pair->equilibrium, "/12");
    assert_agrees(v, &ring, text_string(&flags), engine);
    text_clear(&flags);
    oracle_free(v);
}

static void averaged_rings_agree(void **state)
{
    uint64_t seed = 2;
    for (slong round = 0; round < rounds(24); round++) {
        const int sites = 1 + (int)(round % 4);
        char flags[40];
        snprintf(flags, sizeof flags, "--sites %d --distances -2..3", sites);
        oracle_ring pair = random_ring(&seed, 2, 4, true);
        assert_average_agrees(&pair, sites, flags, "auto");
    }
}

static void infinite_chains_agree_with_rings_beyond_the_cone(void **state)
{
    uint64_t seed = 3;
    for (slong round = 0; round < rounds(4); round++) {
        oracle_ring pair = random_ring(&seed, 2, 2, false);
        pair.base = round % 2 ? 2 : pair.base;
        assert_average_agrees(&pair, round % 4 == 1 ? 6 : 5, round % 4 == 1 ? "--distances -1..1" : "",
                              "transfer");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(samples_agree),
                                       cmocka_unit_test(averaged_rings_agree),
                                       cmocka_unit_test(infinite_chains_agree_with_rings_beyond_the_cone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
