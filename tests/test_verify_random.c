/* Whatever `solve` writes, `verify` accepts; and with one digit changed, it does not. */
#include <string.h>

#include "support/solving.h"

static void add_random_request(text *flags, uint64_t *seed)
{
    /* Rational x with and without dyadic values, algebraic, transcendental, and too cold for the limit. */
    static const char *const temperatures[] = {
        "--temperature 0", "--temperature 0",   "--beta 0",     "--beta log(3)",      "--beta 1500*log(2)",
        "--beta log(3)/4", "--temperature 0.7", "--beta 1e-30", "--temperature 0.004"};
    static const char *const forms[] = {"--beta log(2) --exact", "--temperature 0 --exact", "--symbolic",
                                        "--series 3"};
    static const char *const digits[] = {"1", "2", "17", "30"};
    static const char *const ways[] = {"",
                                       "",
                                       "--kernel plain",
                                       "--kernel scalar",
                                       "--engine master",
                                       "--engine transfer",
                                       "--engine transfer --kernel plain"};
    static const char *const rows[] = {"--tmax 2", "--tmax 1 --observables m,Cc --distances -1,2",
                                       "--tmax 2 --observables X --distances 1", "--tmax 1 --observables xi",
                                       "--tmax 2 --sublattice same"};
    static const char *const tolerances[] = {"0.3", "1e-3", "9.99e-5", "1/3e8", "1e-25"};
    const slong form = random_below(seed, 7);
    const bool exact = form == 0, has_tolerance = form > 4;
    text_format(flags, " %s", exact ? PICK(forms, seed) : PICK(temperatures, seed));
    if (has_tolerance)
        text_format(flags, " --tolerance %s", PICK(tolerances, seed));
    else
        text_format(flags, " --digits %s", PICK(digits, seed));
    text_format(flags, " --max-precision %d", random_below(seed, 2) ? 300 : 4000);
    text_format(flags, " %s",
                has_tolerance && random_below(seed, 3) ? "--engine compressed" : PICK(ways, seed));
    text_format(flags, " %s --threads 1", PICK(rows, seed));
}

/* Returns whether some rows differed in sharpness. */
static bool assert_verdict(bool passes, const spinref_result *certificate, const char *flags, const char *way)
{
    spinref_job *job = job_from("--threads 1 %s", way);
    spinref_result *report = NULL;
    if (spinref_verify(job, certificate, &report))
        fail_msg("%s: %s", flags, job->error.message);
    if (spinref_result_passed(report) != passes)
        fail_msg("%s, verified with '%s': %s", flags, way, result_find_note(report, "verdict"));
    const bool doubted = strstr(result_find_note(report, "recomputed by"), "differ in width");
    spinref_result_free(report);
    spinref_job_free(job);
    return doubted;
}

/* Returns false if the row that it draws has no digit. */
static bool change_a_digit(spinref_result *certificate, uint64_t *seed)
{
    const size_t row = (size_t)random_below(seed, (slong)spinref_result_rows(certificate));
    const char *start = result_cell(certificate, row, COLUMN_VALUE);
    char *cells = certificate->cells.bytes.data + (start - certificate->cells.bytes.data), *chosen = NULL;
    for (slong i = 0, seen = 0; start + i < result_cell(certificate, row, COLUMN_FLAG); i++)
        if (cells[i] >= '0' && cells[i] <= '9' && random_below(seed, ++seen) == 0)
            chosen = cells + i;
    if (chosen)
        *chosen = (char)(*chosen == '9' ? '8' : *chosen + 1);
    return chosen;
}

static void what_solve_writes_verifies(void **state)
{
    static const char *const ways[] = {"", "", "--kernel plain", "--kernel scalar"};
    uint64_t seed = 10;
    slong written = 0, changed = 0, doubted = 0, compressed = 0;
    for (slong round = 0; round < rounds(200); round++) {
        text flags = {0};
        add_random_model(&flags, &seed);
        add_random_request(&flags, &seed);
        spinref_job *job = job_from("%s", text_string(&flags));
        spinref_result *certificate = NULL;
        if (!spinref_solve(job, &certificate)) {
            written++;
            compressed += result_find_note(certificate, "greatest rank") != NULL;
            doubted += assert_verdict(true, certificate, text_string(&flags), PICK(ways, &seed));
            if (change_a_digit(certificate, &seed)) {
                changed++;
                assert_verdict(false, certificate, text_string(&flags), "");
            }
        }
        spinref_result_free(certificate);
        spinref_job_free(job);
        text_clear(&flags);
    }
    assert_true(2 * written > rounds(200) && 2 * changed > written);
    assert_true(doubted >= rounds(200) / 200 && compressed >= rounds(200) / 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(what_solve_writes_verifies)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
