/* Reading solvers' results: each form of file, and each refusal. */
#include <stdlib.h>
#include <string.h>

#include "io/read/number_text.h"
#include "io/read/user_file.h"
#include "result/judge.h"
#include "result/numeral.h"
#include "support/testing.h"

/* Lists the values as "m 3 = 1/2; C 0:1 2 1 = nan +- 1/8", with site:r, t and s. */
static spinref_status read_bytes(text *listing, const char *bytes, size_t size, spinref_job *job)
{
    FILE *file = fmemopen((void *)bytes, size, "r");
    user_values list = {0};
    source in;
    spinref_status status = source_attach(&in, file, "input", 1, &job->error);
    if (!status)
        status = user_file_parse(&list, &in, job);
    fmpq_t q;
    fmpq_init(q);
    for (size_t i = 0; i < user_values_count(&list); i++) {
        const user_value *r = user_values_at(&list, i);
        text_format(listing, "%s%s ", i ? "; " : "", observable_names[r->key.observable]);
        if (r->key.site != NO_SITE || r->key.r)
            text_format(listing, "%d:%d ", r->key.site, r->key.r);
        text_format(listing, r->key.observable == OBS_M ? "%d" : "%d %d", r->key.t, r->key.s);
        const char *numbers[] = {user_value_text(&list, r), user_value_error(&list, r)};
        for (int k = 0; k < 2 && (k == 0 || *numbers[k]); k++) {
            text_add(listing, k ? " +- " : " = ");
            if (numeral_fraction(q, numbers[k]))
                text_add_fmpq(listing, q);
            else
                text_add(listing, numbers[k]);
        }
    }
    fmpq_clear(q);
    user_values_clear(&list);
    source_close(&in);
    fclose(file);
    return status;
}

static void assert_reads(const char *flags, const char *bytes, size_t size, const char *expected)
{
    spinref_job *job = job_from("%s", flags);
    text listing = {0};
    spinref_status status = read_bytes(&listing, bytes, size, job);
    if (status || strcmp(text_string(&listing), expected) != 0)
        fail_msg("%s\nread as: %s\nexpected: %s", bytes, status ? job->error.message : text_string(&listing),
                 expected);
    text_clear(&listing);
    spinref_job_free(job);
}

static void one_table_in_many_spellings(void **state)
{
    static const char *const files[] = {
        "t,m\n0,0.5\n1,-0.25\n",
        "t,m\r0,0.5\r1,-0.25",
        "\xef\xbb\xbfRun 7;\r\n;\r\nT;M\r\n0;0,5\r\n1;-0,25\r\n;\r\n",
        "t\tm\n0\t0,5\n\n1\t-0,25\n",
        "t m\n0 0,5\n1 -0,25\n",
        "t\t\tm\n0\t\t0.5\n1\t\t-0.25\n",
        "t,\tm\n0,\t0.5\n1,\t-0.25\n",
        "   t    m\n   0  5.0D-01\n   1 -2.5Q-001  # last\n",
        "# t,m\n0.000e+00 5.000e-01\n1.000e+00 -2.500e-01\n",
        "# m of a chain\n# columns: time magnetisation\n# written today\n0,.5\n1,-.25\n",
        "% t m\n0 1//2\n1 -1/4\n",
        ",t,m\n0,0,0.5\n1,1,-0.25\n",
        ",m\n0,0.5\n1,-0.25\n",
        "\"\",\"t\",\"m\"\n\"1\",0,0.5\n\"2\",1,-0.25\n",
        "\"t\" \"m\"\n\"1\" 0 0.5\n\"2\" 1 -0.25\n",
        "X,t,m\n1,0,0.5\n2,1,-0.25\n",
        "\"t\",\"m\"\n\"0\",\"0,5\"\n\"1\",\"-0,25\"\n",
        "Results for m\nbeta,0.5\nT = 2, m0 = 0.5\nt,m\nsteps,none at all\n0,0.5\n1,-0.25\n",
        "Temp\xe9rature \x81\nt;m\n0;0,5\xa0\n1;\2260,25\n",
        "t,m\n0,np.float64(0.5)\n1,Decimal('\342\210\2220.25')\n",
        "t,m\n0,0x1p-1\n1,-0X1.0P-2\n",
        "t,m\n0,Fraction(1, 2)\n1,-2.5f-1\n",
        "T,m0,t,m,run,note\n2,1,0,0.5,a,\"x, y\"\n2,1,1,-0.25,b,\n",
        "sep=;\nm(t);Time [steps];\n0.5;0;\n-0.25;1;\n",
        "t,m\n0,0.5\nt,m\n1,-0.25\n",
        "```\n| t | m |\n|---|---|\n| 0 | 0.5 |\n| 1 | -0.25 |\n```\n",
        "0.5\n-0.25\n",
        "0.5\n# m\n-0.25\n",
        "2024 run 7\nt,m_t\n0,0.5\n1,-0.25\n",
        "m\n0,5\n-0,25\n",
        "observable,site,r,t,s,value,radius,exact\nm,,,0,,5.0e-1,0,1/2\nm,,,1,,-2.5e-1,5e-3,\n",
        "obs t s mean\nM 0 NA 0.5\nenergy 0 NA 3\nM 1 -1 -0.25\n",
        "observable  t  s  value\nm           0     0.5\nm           1     -0.25\n",
        "[{\"t\": 0, \"m\": 0.5}, {\"m\": \"-1/4\", \"t\": 1.0}]",
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_reads("", files[i], strlen(files[i]), "m 0 = 1/2; m 1 = -1/4");
}

static void other_forms(void **state)
{
    static const char *const cases[][3] = {
        {"--columns t,-,m", "beta = 0.5\n3 9 0.5\n", "m 3 = 1/2"},
        {"--columns t,m", "n,spin\n3,0.5\n", "m 3 = 1/2"},
        {"--columns m,t", "t,m\n0.5,3\n", "m 3 = 1/2"},
        {"--columns t,C(t,0),C(t,t)", "3 0.5 1\n", "C 3 0 = 1/2; C 3 3 = 1"},
        {"", "t,m\n0,-nan\n1,-Infinity\n2,*****\n3,#DIV/0!\n4,\n5,1.#INF\n6,NA\n",
         "m 0 = nan; m 1 = -inf; m 2 = nan; m 3 = nan; m 4 = ; m 5 = inf; m 6 = nan"},
        {"", "m,t\n#N/A,0\n", "m 0 = nan"},
        {"", "t,m_0,m[1]\n2,0.5,1\n", "m 0:0 2 = 1/2; m 1:0 2 = 1"},
        {"", "stderr,t,m\n0.1,2,0.5\n", "m 2 = 1/2 +- 1/10"},
        {"", "t s m C C_err dm\n2 1 0.5 1 0.25 0\n", "m 2 = 1/2 +- 0; C 2 1 = 1 +- 1/4"},
        {"", "# obs site r t tw mean sem\nTG 4 -1 3 2 0.5 -0.0\n", "TG 4:-1 3 2 = 1/2 +- 0"},
        {"", "1 0 0\n2 1 0\n3 4 1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "1\n2 1\n3 4 1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "0,1,2\n1,,\n2,1,\n3,4,1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "7 2 3\n2 8 4\n3 4 9\n",
         "C 0 0 = 7; C 0 1 = 2; C 0 2 = 3; C 1 0 = 2; C 1 1 = 8; C 1 2 = 4; C 2 0 = 3; C 2 1 = 4; C 2 2 = 9"},
        {"--matrix C", "1 2\n3 1\n", "C 0 0 = 1; C 0 1 = 2; C 1 0 = 3; C 1 1 = 1"},
        {"--matrix C", ",0,5\n0,1,nan\n5,3,1\n", "C 0 0 = 1; C 5 0 = 3; C 5 5 = 1"},
        {"--matrix C", "\"\",\"V1\",\"V2\"\n\"1\",1,0\n\"2\",3,1\n", "C 0 0 = 1; C 1 0 = 3; C 1 1 = 1"},
        {"--matrix G", "0 5 6\n0 0 7\n0 0 0\n", "G 1 0 = 5; G 2 0 = 6; G 2 1 = 7"},
        {"", "# TG(t, s)\n0 0 0\n5 0 0\n6 7 0\n", "TG 1 0 = 5; TG 2 0 = 6; TG 2 1 = 7"},
        {"--matrix m", "0.5 1\n0 -1\n", "m 0:0 0 = 1/2; m 1:0 0 = 1; m 0:0 1 = 0; m 1:0 1 = -1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_reads(cases[i][0], cases[i][1], strlen(cases[i][1]), cases[i][2]);
}

static void wide_encodings(void **state)
{
    static const char plain[] = "t\tm\r\n7\t0,5\r\n";
    for (size_t width = 2; width <= 4; width += 2)
        for (size_t big = 0; big < 2; big++) {
            char bytes[64] = {0};
            bytes[big ? width - 1 : 0] = '\xff';
            bytes[big ? width - 2 : 1] = '\xfe';
            for (size_t i = 0; plain[i]; i++)
                bytes[(i + 1) * width + big * (width - 1)] = plain[i];
            assert_reads("", bytes, width * sizeof plain, "m 7 = 1/2");
            if (width == 2)
                assert_reads("", bytes + 2, 2 * strlen(plain), "m 7 = 1/2");
        }
}

static void doubts_are_refused_with_their_line(void **state)
{
    static const char *const cases[][3] = {
        {"", "0 0.5\n1 0.25\n", "line 1: no header names the 2 columns"},
        {"", "0,5\n0,25\n", "--columns"},
        {"", "0.5\noops\n0.25\n", "line 2: 'oops'"},
        {"", "energy\n0.5\n", "line 1: no header"},
        {"", "t,m\n0,0,5\n1,0,25\n", "line 2: the row has 3 cells, but the header names 2"},
        {"", "t,m\n0,0.5\n1\n", "line 3: the row has 1 cell"},
        {"", "t\tm\n999\t0.5\n1,000\t0.25\n", "line 3 has a decimal comma"},
        {"", "t,m\n0,about 0.5\n1,0.25\n", "line 2: 'about 0.5' in column 2 is not a number"},
        {"--columns t,m", "0,~0.5\n1,0.25\n", "line 1: '0,~0.5' may be a title or a row"},
        {"", "t,m\n0,1.5-2\n", "not a number"},
        {"", "t,m\n0,--1\n", "not a number"},
        {"", "t,m\n0,1e1 0\n", "not a number"},
        {"", "t,m\n0,1/0\n", "not a number"},
        {"", "t,m\n0.5,0.5\n", "line 2: the time t should be a whole number"},
        {"", "t,m\n4294967300,0.5\n", "from 0 to 100000000"},
        {"", "t,m\n1e999999999999,0.5\n", "whole number"},
        {"", "t,m\n0,0.5\n1,\"0.25\n", "line 3: a quote is not closed"},
        {"", "t,m,M\n0,1,1\n", "'m' and 'M' mean the same"},
        {"", "step,time,m\n0,1,1\n", "mean the same"},
        {"", "t,C\n0,1\n", "no column s"},
        {"", "t,value\n0,1\n", "which observable"},
        {"", "n,m\n0,1\n", "no column is the time"},
        {"", "t,m,error\n0,1,0\n", "is 'error' a standard error?"},
        {"", "stderr,t,s,m,C\n0,1,1,1,1\n", "whose standard error"},
        {"", "t,m,stderr\n0,1,-0.1\n", "line 2: the standard error '-0.1' is negative"},
        {"", "obs,t,s,value\nC,1,,0.5\n", "line 2: the time s"},
        {"", "t,m\n", "no row of numbers"},
        {"", "PK\3\4", "zip archive"},
        {"--matrix C", "1 2 3\n2 1\n3 4 1\n", "line 2: this row of the matrix is too short"},
        {"--matrix E", "1\n", "--matrix: 'E'"},
        {"--columns t,mm", "1 2\n", "'mm' is not a known name"},
        {"--columns t,m", "1 2 3\n", "--columns names 2"},
        {"", "{\"format\": \"spinref-simulate\", \"version\": 2}", "version 2"},
        {"", "[{\"t\": 0, \"m\": 1, \"m\": 0}]", "same name twice"},
        {"", "[{\"t\": 0, \"m\": 1},\n", "line 2: the JSON is cut short"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        spinref_job *job = job_from("%s", cases[i][0]);
        text listing = {0};
        assert_refused(read_bytes(&listing, cases[i][1], strlen(cases[i][1]), job), job, cases[i][2]);
        text_clear(&listing);
        spinref_job_free(job);
    }
}

/* glibc prints a double exactly if given enough digits, and GMP turns it into a fraction. */
static void printed_doubles_are_read_exactly(void **state)
{
    uint64_t seed = 5;
    fmpq_t read, expected;
    fmpq_init(read);
    fmpq_init(expected);
    mpq_t exact;
    mpq_init(exact);
    text numeral = {0};
    for (slong round = 0; round < rounds(300); round++) {
        double x = (double)(random_below(&seed, 1 << 30) - (1 << 29));
        for (slong halvings = random_below(&seed, 1090); halvings; halvings--)
            x /= 2;
        mpq_set_d(exact, x);
        fmpq_set_mpq(expected, exact);
        char cell[900];
        snprintf(cell, sizeof cell, round % 4 ? "%+.800E" : "%a", x);
        char *letter = strchr(cell, 'E');
        if (round % 4 == 1)
            *letter = 'D';
        if (round % 4 == 2)
            cell[2] = ',';
        if (round % 4 == 3 && strlen(letter) == 5)
            memmove(letter, letter + 1, 5);
        assert_int_equal(number_text_read(&numeral, cell), NUMBER_FINITE);
        assert_true(numeral_fraction(read, numeral.data) && fmpq_equal(read, expected));
        assert_int_equal(numeral_sign(numeral.data), (x > 0) - (x < 0));
    }
    text_clear(&numeral);
    mpq_clear(exact);
    fmpq_clear(read);
    fmpq_clear(expected);
}

static void vast_exponents_keep_their_digits(void **state)
{
    arb_t small, large;
    arb_init(small);
    arb_init(large);
    assert_true(numeral_ball(small, "2.5e-1000000000000000000000", 100));
    assert_true(numeral_ball(large, "12e999999999999999999999", 100));
    arb_mul(small, small, large, 100);
    assert_true(arb_contains_si(small, 3) && arb_rel_accuracy_bits(small) > 90);
    arb_clear(small);
    arb_clear(large);
}

/* Two-sided normal quantiles at 1e-4 and 1e-7, from tables. */
static void threshold_allows_for_the_number_of_rows(void **state)
{
    assert_in_range((long)(1e4 * threshold_for(1)), 38905, 38906);
    assert_in_range((long)(1e4 * threshold_for(1000)), 53267, 53268);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_table_in_many_spellings),
                                       cmocka_unit_test(other_forms),
                                       cmocka_unit_test(wide_encodings),
                                       cmocka_unit_test(doubts_are_refused_with_their_line),
                                       cmocka_unit_test(printed_doubles_are_read_exactly),
                                       cmocka_unit_test(vast_exponents_keep_their_digits),
                                       cmocka_unit_test(threshold_allows_for_the_number_of_rows)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    flint_cleanup();
    return failures;
}
