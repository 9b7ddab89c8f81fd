/* Reading models and requests. */
#include <stdlib.h>

#include "model/dynamics.h"
#include "model/number.h"
#include "model/rows.h"
#include "support/testing.h"

static void numbers_are_read_exactly(void **state)
{
    static const struct {
        const char *text;
        slong numerator;
        ulong denominator;
    } cases[] = {{"0.1", 1, 10}, {"-1/3", -1, 3}, {"2e-3", 1, 500}, {"+.5", 1, 2},       {"1.E2", 100, 1},
                 {"-0", 0, 1},   {" 7 ", 7, 1},   {"010", 10, 1},   {"0.5/-0.75", -2, 3}};
    fmpq_t read, expected;
    fmpq_init(read);
    fmpq_init(expected);
    spinref_error error;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(parse_rational(read, span_of(cases[i].text), "x", &error), SPINREF_OK);
        fmpq_set_si(expected, cases[i].numerator, cases[i].denominator);
        assert_true(fmpq_equal(read, expected));
    }
    static const char *const malformed[] = {"",    "--1",   "1e1 0", "1e", ".",   "e5",   "1/",  "/2",
                                            "1/0", "1/2/3", "1.2.3", "1f", "nan", "0x10", "1e+", "1e1001"};
    for (size_t i = 0; i < sizeof malformed / sizeof *malformed; i++)
        assert_int_equal(parse_rational(read, span_of(malformed[i]), "x", &error), SPINREF_BAD_INPUT);
    fmpq_clear(read);
    fmpq_clear(expected);
}

static spinref_status parse(model *m, request *q, spinref_job *job)
{
    model_init(m);
    *q = (request){0};
    spinref_status status = model_parse(m, job);
    return status ? status : request_parse(q, job, m, 3);
}

static void bad_input_names_flag_and_cause(void **state)
{
    static const char *const cases[][2] = {
        {"--beta 1 --fields 1:1/2,2:1/3", "--fields: the weights sum to 5/6, not 1"},
        {"--beta 1 --bonds 1:2,2:-1", "--bonds: weight 2 is negative"},
        {"--beta 1 --bonds 1:1,2", "for every value or for none"},
        {"--beta 1 --m0 1.01", "--m0: a magnetisation must lie between"},
        {"--beta 1 --m0 0,1", "--m0: give one value"},
        {"--beta 1 --m0 0 --start equilibrium", "--m0 conflicts with --start"},
        {"--beta 1 --fields 1,,2", "--fields: a number is missing"},
        {"--beta 1 --joint 1:1", "bond@field"},
        {"--beta 1 --joint 1@1 --bonds 1", "--joint conflicts with --bonds"},
        {"--beta 1 --temperature 1", "--temperature conflicts with --beta"},
        {"--beta 1 --symbolic", "--symbolic conflicts with --beta"},
        {"--beta log(1/2)", "is negative"},
        {"--beta log(0)", "not a real number"},
        {"--beta log(2", "is not of the form"},
        {"--temperature 1e-999999999999", "--temperature: the exponent"},
        {"--fields 1", "temperature is missing"},
        {"--beta 1 --tmax 4294967300", "--tmax: '4294967300' is outside the limits"},
        {"--beta 1 --tmax 3 --times 5", "beyond --tmax"},
        {"--beta 1 --times 5..2", "rising range"},
        {"--beta 1 --ring", "--ring needs a sample"},
        {"--beta 1 --sample-fields 1,2 --sample-bonds 1,2", "2 bonds do not fit 2 sites"},
        {"--beta 1 --sample-fields 1,2 --sites 2", "conflicts with --sites"},
        {"--beta 1 --observables m,Q", "'Q' is not one of"},
        {"--temperature 0 --observables G", "not finite at T = 0"},
        {"--beta 1 --max-memory lots", "--max-memory"},
        {"--temperature 0.1 --fields 1/2 --exact", "--beta 'log(22026)'"},
        {"--beta log(2) --fields 1/4 --exact", "irrational"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        model m;
        request q;
        spinref_job *job = job_from("%s", cases[i][0]);
        assert_refused(parse(&m, &q, job), job, cases[i][1]);
        request_clear(&q);
        model_clear(&m);
        spinref_job_free(job);
    }
}

static void symmetries_are_found_and_not_imagined(void **state)
{
    static const struct {
        const char *flags;
        bool mirror, flip, gauge;
    } cases[] = {{"--fields 1,-1", true, true, false},
                 {"--fields 1,-1 --m0 1/2", true, false, false},
                 {"--fields 1:1/3,-1:2/3 --bonds 1,-1", true, false, false},
                 {"--fields 1,-1,0,0 --bonds 1,-1", true, true, true},
                 {"--bonds 1:1/4,-1:3/4", true, true, false},
                 {"--joint 1@1,-1@-1", false, false, false},
                 {"--joint 1@1,1@-1,2@3,2@-3", false, true, false},
                 {"--joint 1@0:1/6,1@1:2/6,2@0:2/6,2@1:1/6", false, false, false},
                 {"--sample-fields 1,-1", false, false, false}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        model m;
        request q;
        spinref_job *job = job_from("--beta 1 %s", cases[i].flags);
        assert_done(parse(&m, &q, job), job);
        assert_int_equal(dynamics_has(&m, MIRROR_SYMMETRY), cases[i].mirror);
        assert_int_equal(dynamics_has(&m, FLIP_SYMMETRY), cases[i].flip);
        assert_int_equal(dynamics_has(&m, GAUGE_SYMMETRY), cases[i].gauge);
        request_clear(&q);
        model_clear(&m);
        spinref_job_free(job);
    }
}

static void rows_are_counted_as_listed(void **state)
{
    static const struct {
        const char *flags;
        slong count;
    } cases[] = {{"--tmax 10", 11 + 66 + 55 + 55},
                 {"--tmax 4 --sublattice same --observables C", 9},
                 {"--times 0,3,4 --observables X,xi", 1 + 3},
                 {"--times 1..9:4,5 --observables TG --distances -1..1", 3L * 3},
                 {"--sample-fields 0,0,0 --tmax 1 --observables m,C --distances -2,1,3", 6 + 3 * (1 + 2)}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        model m;
        request q;
        row_key *keys = NULL;
        slong count = 0;
        spinref_job *job = job_from("--beta 1 %s", cases[i].flags);
        assert_done(parse(&m, &q, job), job);
        assert_done(rows_list(&keys, &count, &m, &q, &job->error), job);
        assert_int_equal(count, cases[i].count);
        assert_int_equal(keys[count - 1].t, q.tmax);
        free(keys);
        request_clear(&q);
        model_clear(&m);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_are_read_exactly),
                                       cmocka_unit_test(bad_input_names_flag_and_cause),
                                       cmocka_unit_test(symmetries_are_found_and_not_imagined),
                                       cmocka_unit_test(rows_are_counted_as_listed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
