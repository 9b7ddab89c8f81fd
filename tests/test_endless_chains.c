/* The checkerboard and thermal starts on chains without end, against rings that the cone does not go round.
   The checkerboard's cone grows by two sites a step. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle_rows.h"

static int small_integer(uint64_t *seed)
{
    return (int)random_below(seed, 5) - 2;
}

static oracle_draw random_draw(bool one_way, bool zero_field, uint64_t *seed)
{
    oracle_draw d = {.bond = small_integer(seed), .weight = 1};
    d.skew = one_way * small_integer(seed);
    d.field = !zero_field * small_integer(seed);
    return d;
}

/* All but the bonds, the fields, the temperature and the rows. */
static oracle_ring choose_dynamics(text *flags, uint64_t *seed)
{
    oracle_ring ring = {.sites = 6, .tmax = 1, .order = ORACLE_CHECKERBOARD};
    ring.base = random_below(seed, 2) ? 2 : (int)random_below(seed, 3);
    ring.m0_twelfths[0] = PICK(((const int[]){0, 0, 4, -12}), seed);
    ring.period = random_below(seed, 3) ? 0 : 2;
    for (int i = 0; i < ring.period; i++) {
        ring.drive[i] = small_integer(seed);
        text_format(flags, "%s%d", i ? "," : "--drive ", ring.drive[i]);
    }
    text_format(flags, " --update checkerboard --m0 %d/12", ring.m0_twelfths[0]);
    text_add(flags, " --observables m,C,Cc --threads 1");
    return ring;
}

static const char *const temperatures[] = {"--temperature 0", "--beta 0", "--beta log(2)"};

/* The ring has at least the chain's rows. */
static void assert_ring_agrees(const text *endless, const text *closed, const char *rows, uint64_t *seed)
{
    static const char *const forms[] = {"--beta log(2) --exact", "--temperature 0 --exact",
                                        "--temperature 0.7", "--temperature 0.01", "--series 4"};
    const char *form = PICK(forms, seed);
    spinref_result *chain = solved("%s %s %s", text_string(endless), rows, form),
                   *ring = solved("%s %s %s --engine master", text_string(closed), rows, form);
    for (size_t row = 0; row < some_rows(chain); row++) {
        const size_t same = row_of_key(ring, key_of_row(chain, row));
        const int column = *result_cell(chain, row, COLUMN_EXACT) ? COLUMN_EXACT : COLUMN_VALUE;
        assert_row(strcmp(result_cell(chain, row, column), result_cell(ring, same, column)) == 0, chain, row);
    }
    spinref_result_free(chain);
    spinref_result_free(ring);
}

/* Frees the values. */
static void assert_first_step_is_the_oracles(const text *endless, const oracle_ring *ring, oracle_values *v)
{
    static const char *const forms[] = {"--exact", "--tolerance 1e-11 --engine compressed"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        spinref_result *result = solved("%s %s --tmax 1 --distances -1..1 %s", text_string(endless),
                                        temperatures[ring->base], forms[i]);
        assert_rows_are_the_oracles(result, v, ring->sites);
        spinref_result_free(result);
    }
    oracle_free(v);
}

static void add_cells(text *flags, const oracle_ring *ring, int cell, int sites)
{
    for (int i = 0; i < sites; i++)
        text_format(flags, "%s%d~%d", i ? "," : " --sample-bonds ", ring->bond[i % cell],
                    ring->bond[i % cell] + ring->skew[i % cell]);
    for (int i = 0; i < sites; i++)
        text_format(flags, "%s%d", i ? "," : " --sample-fields ", ring->field[i % cell]);
}

static void periodic_chains_agree_with_rings(void **state)
{
    uint64_t seed = 1;
    for (slong round = 0; round < rounds(12); round++) {
        text chain = {0}, closed = {0};
        oracle_ring ring = choose_dynamics(&chain, &seed);
        const int cell = round % 3 ? 2 : 6;
        oracle_draw draws[ORACLE_SITES];
        for (int i = 0; i < ring.sites; i++) {
            if (i < cell)
                draws[i] = random_draw(round % 2, round % 4 < 2, &seed);
            ring.bond[i] = draws[i % cell].bond;
            ring.skew[i] = draws[i % cell].skew;
            ring.field[i] = draws[i % cell].field;
            ring.m0_twelfths[i] = ring.m0_twelfths[0];
        }
        text_format(&closed, "%s --ring", text_string(&chain));
        text_add(&chain, " --periodic");
        add_cells(&chain, &ring, cell, cell);
        add_cells(&closed, &ring, cell, 12);
        oracle_values *v = oracle_new();
        oracle_add(v, &ring, &(fmpq){1, 1}, cell);
        assert_first_step_is_the_oracles(&chain, &ring, v);
        assert_ring_agrees(&chain, &closed, "--tmax 2 --distances -3..3", &seed);
        assert_ring_agrees(&chain, &closed, "--tmax 2 --distances -1..2 --average-sites", &seed);
        text_clear(&chain);
        text_clear(&closed);
    }
}

/* Half have disorder, for which a ring of ten is dear. */
static void infinite_chains_agree_with_rings(void **state)
{
    uint64_t seed = 2;
    for (slong round = 0; round < rounds(6); round++) {
        text chain = {0}, closed = {0};
        const oracle_ring ring = choose_dynamics(&chain, &seed);
        const int count = round % 2 ? 1 : 2;
        oracle_draw draws[2];
        for (int i = 0; i < count; i++) {
            draws[i] = random_draw(round % 3 == 1, round % 3 == 2, &seed);
            text_format(&chain, "%s%d~%d@%d", i ? "," : " --joint ", draws[i].bond,
                        draws[i].bond + draws[i].skew, draws[i].field);
        }
        oracle_values *v = oracle_new();
        oracle_add_average(v, &ring, draws, count);
        assert_first_step_is_the_oracles(&chain, &ring, v);
        text_format(&closed, "%s --sites %d", text_string(&chain), count == 1 ? 14 : 10);
        assert_ring_agrees(&chain, &closed,
                           count == 1 ? "--tmax 3 --distances -1..1" : "--tmax 2 --distances -1..1", &seed);
        text_clear(&chain);
        text_clear(&closed);
    }
}

static void what_is_no_sublattice_of_parallel_dynamics_is_refused(void **state)
{
    static const char *const cases[][2] = {{"--rule metropolis", "needs a finite chain"},
                                           {"--update-probability 1/2", "needs a finite chain"},
                                           {"--self-coupling 1", "needs a finite chain"},
                                           {"--start equilibrium --start-beta 2", "needs a finite system"},
                                           {"--periodic --sample-bonds 1,2,3", "give the cell twice"}};
    assert_solve_refuses("--update checkerboard --beta 1 --tmax 2", cases, sizeof cases / sizeof *cases);
}

/* So hot a start has a correlation below 1e-9 by the long way round the ring. */
static void thermal_starts_agree_with_rings(void **state)
{
    static const char periodic[] = "--periodic --sample-bonds 1,-1/2 --sample-fields 1,0",
                      closed[] = "--ring --sample-bonds 1,-1/2,1,-1/2,1,-1/2,1,-1/2,1,-1/2,1,-1/2 "
                                 "--sample-fields 1,0,1,0,1,0,1,0,1,0,1,0";
    static const char *const cases[][3] = {
        {"--start-beta 0.03 --temperature 0.7 --bonds 1 --fields 1/2", "", "--sites 14"},
        {"--start-beta 0.03 --temperature 0 --bonds -1 --drive 1", "", "--sites 14"},
        {"--start-beta 0.03 --beta 1 --bonds 1 --self-coupling 1/2", "", "--sites 14"},
        {"--start-beta 0.03 --beta 1", periodic, closed},
        {"--update checkerboard --beta 0.03 --bonds -1", "", "--sites 14"},
        {"--update checkerboard --beta 0.03 --bonds 1 --fields 1/2", "", "--sites 14"},
        {"--update checkerboard --beta 0.03", periodic, closed}};
    static const char rest[] =
        "--start equilibrium --tmax 1 --distances -1..1 --observables m,C,Cc --threads 1";
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        spinref_result *chain = solved("%s %s %s", cases[i][0], cases[i][1], rest),
                       *ring = solved("%s %s %s", cases[i][0], cases[i][2], rest);
        for (size_t row = 0; row < some_rows(chain); row++) {
            const char *expected = result_cell(ring, row_of_key(ring, key_of_row(chain, row)), COLUMN_VALUE);
            assert_row(fabs(strtod(result_cell(chain, row, COLUMN_VALUE), NULL) - strtod(expected, NULL)) <
                           1e-9,
                       chain, row);
        }
        spinref_result_free(chain);
        spinref_result_free(ring);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(periodic_chains_agree_with_rings),
        cmocka_unit_test(infinite_chains_agree_with_rings), cmocka_unit_test(thermal_starts_agree_with_rings),
        cmocka_unit_test(what_is_no_sublattice_of_parallel_dynamics_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
