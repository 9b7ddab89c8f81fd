/* --average-sites in every geometry and form, against brute force. */
#include <string.h>

#include "base/numeral.h"
#include "support/oracle.h"
#include "support/solving.h"

typedef struct {
    oracle_ring ring;
    oracle_values *values;
    bool open;
    int cell; /* of a periodic chain, which the ring repeats; or else the sites of the ring */
    text flags;
} sample;

/* Adds `factor` times the sum over the pairs at distance r, and returns their number. */
static slong add_pairs(fmpq_t sum, const sample *p, observable o, slong r, slong t, slong s, slong factor)
{
    const oracle_values *v = p->values;
    fmpq_t term;
    fmpq_init(term);
    slong pairs = 0;
    for (slong i = 0; i < p->cell; i++) {
        const slong j = wrap(i + r, p->ring.sites);
        if (p->open && j != i + r)
            continue;
        fmpq_set(term, o == OBS_M ? &v->m[i][t] : o == OBS_TG ? &v->TG[j][i][t][s] : &v->C[j][i][t][s]);
        if (o == OBS_CC)
            fmpq_submul(term, &v->m[j][t], &v->m[i][s]);
        fmpq_mul_si(term, term, factor);
        fmpq_add(sum, sum, term);
        pairs++;
    }
    fmpq_clear(term);
    return pairs;
}

/* Squared for xi. False where it is undefined. */
static bool expected_average(fmpq_t out, const sample *p, row_key k)
{
    fmpq_t below;
    fmpq_init(below);
    fmpq_zero(out);
    const slong n = p->ring.sites;
    if (k.observable == OBS_XI) {
        for (slong r = p->open ? 1 - n : -((n - 1) / 2); r <= (p->open ? n - 1 : n / 2); r++) {
            add_pairs(out, p, OBS_CC, r, k.t, k.t, r * r);
            add_pairs(below, p, OBS_CC, r, k.t, k.t, 2);
        }
    } else if (k.observable == OBS_X) {
        add_pairs(out, p, OBS_TG, k.r, k.t, k.s, 1);
        add_pairs(below, p, OBS_C, k.r, k.t, k.s + 1, 1);
        add_pairs(below, p, OBS_C, k.r, k.t, k.s - 1, -1);
    } else {
        fmpq_set_si(below, add_pairs(out, p, k.observable, k.r, k.t, k.s, 1), 1);
    }
    const bool defined = !fmpq_is_zero(below);
    if (defined)
        fmpq_div(out, out, below);
    fmpq_clear(below);
    return defined && (k.observable != OBS_XI || fmpq_sgn(out) >= 0);
}

/* Whether the row's ball holds the value or its root, and is narrow. */
static bool holds(const spinref_result *result, size_t row, const fmpq_t expected, bool is_square)
{
    fmpq *low = _fmpq_vec_init(3), *high = low + 1, *radius = low + 2;
    fraction_of_cell(low, result, row, COLUMN_VALUE);
    fraction_of_cell(radius, result, row, COLUMN_RADIUS);
    fmpq_add(high, low, radius);
    fmpq_sub(low, low, radius);
    if (is_square && fmpq_sgn(low) > 0)
        fmpq_mul(low, low, low);
    if (is_square)
        fmpq_mul(high, high, high);
    const bool inside = fmpq_cmp(low, expected) <= 0 && fmpq_cmp(expected, high) <= 0;
    _fmpq_vec_clear(low, 3);
    return inside && numeral_double(result_cell(result, row, COLUMN_RADIUS)) < 1e-11;
}

static void assert_agrees(const sample *p, const char *form)
{
    text beta = {0};
    text_format(&beta, p->ring.base ? "--beta log(%d)" : "--temperature %d", p->ring.base);
    spinref_result *result = solved("%s %s --tmax %d --average-sites %s", text_string(&p->flags),
                                    text_string(&beta), p->ring.tmax, form);
    fmpq_t found, expected;
    fmpq_init(found);
    fmpq_init(expected);
    for (size_t row = 0; row < some_rows(result); row++) {
        const row_key key = key_of_row(result, row);
        const bool defined = expected_average(expected, p, key);
        assert_row(!*result_cell(result, row, COLUMN_SITE), result, row);
        assert_row(defined == is_numeral(result_cell(result, row, COLUMN_VALUE)), result, row);
        assert_row(!defined || holds(result, row, expected, key.observable == OBS_XI), result, row);
        if (defined && key.observable != OBS_XI && strstr(form, "--exact")) {
            fraction_of_cell(found, result, row, COLUMN_EXACT);
            assert_row(fmpq_equal(found, expected), result, row);
        }
    }
    fmpq_clear(found);
    fmpq_clear(expected);
    text_clear(&beta);
    spinref_result_free(result);
}

static void draw(sample *p, uint64_t *seed)
{
    oracle_ring *ring = &p->ring;
    const bool zero_field = random_below(seed, 5) == 0;
    for (int i = 0; i < ring->sites; i++) {
        const bool repeats = i >= p->cell;
        ring->bond[i] = repeats ? ring->bond[i - p->cell] : (int)random_below(seed, 5) - 2;
        ring->field[i] = repeats ? ring->field[i - p->cell] : !zero_field * ((int)random_below(seed, 5) - 2);
        ring->m0_twelfths[i] =
            repeats ? ring->m0_twelfths[i - p->cell] : 3 * ((int)random_below(seed, 9) - 4);
    }
    ring->bond[ring->sites - 1] *= !p->open;
    for (int i = 0; i < p->cell; i++)
        text_format(&p->flags, "%s%d", i ? "," : " --sample-fields ", ring->field[i]);
    for (int i = 0; i < p->cell - p->open; i++)
        text_format(&p->flags, "%s%d", i ? "," : " --sample-bonds ", ring->bond[i]);
    for (int i = 0; i < p->cell && !ring->equilibrium; i++)
        text_format(&p->flags, "%s%d/12", i ? "," : " --m0 ", ring->m0_twelfths[i]);
    text_add(&p->flags, ring->equilibrium ? " --start equilibrium" : "");
}

static void assert_every_form_agrees(sample *p, uint64_t *seed)
{
    fmpq_t one;
    fmpq_init(one);
    fmpq_one(one);
    draw(p, seed);
    p->values = oracle_new();
    oracle_add(p->values, &p->ring, one, p->ring.sites);
    assert_agrees(p, "--exact");
    assert_agrees(p, "--digits 40");
    assert_agrees(p, "--tolerance 1e-12");
    oracle_free(p->values);
    text_clear(&p->flags);
    fmpq_clear(one);
}

static void rings_and_open_samples_agree(void **state)
{
    uint64_t seed = 1;
    for (slong round = 0; round < rounds(30); round++) {
        const int sites = 1 + (int)(round % 5), base = (int)random_below(&seed, 4);
        sample p = {.ring = {.sites = sites, .tmax = 3, .base = base}, .open = round % 2, .cell = sites};
        p.ring.equilibrium = base && random_below(&seed, 3) == 0;
        text_format(&p.flags, "--observables m,C,TG,Cc,X,xi --distances -5..5%s", p.open ? "" : " --ring");
        assert_every_form_agrees(&p, &seed);
    }
}

/* A ring of six sites is the infinite chain to t = 2 at |r| <= 1, and for xi to t = 1. */
static void periodic_chains_agree(void **state)
{
    uint64_t seed = 2;
    for (slong round = 0; round < rounds(4); round++) {
        sample p = {.ring = {.sites = 6, .tmax = 1 + (int)(round % 2), .base = 2},
                    .cell = 2 + (int)(round / 2 % 2)};
        text_format(&p.flags, "--periodic --distances -1..1 --observables m,C,TG,Cc,%s",
                    round % 2 ? "X" : "xi");
        assert_every_form_agrees(&p, &seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rings_and_open_samples_agree),
                                       cmocka_unit_test(periodic_chains_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
