#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

#include "model/number.h"

spinref_job *job_from(const char *format, ...)
{
    char *line = NULL, *rest = NULL;
    va_list arguments;
    va_start(arguments, format);
    assert_true(vasprintf(&line, format, arguments) >= 0);
    va_end(arguments);
    spinref_job *job = spinref_job_new();
    for (char *flag = strtok_r(line, " \n", &rest); flag; flag = strtok_r(NULL, " \n", &rest)) {
        const setting *found = setting_find(flag + 2);
        const char *value = found && found->is_switch ? "true" : strtok_r(NULL, " \n", &rest);
        assert_done(spinref_job_set(job, flag + 2, value), job);
    }
    free(line);
    return job;
}

static void print_job(const spinref_job *job)
{
    for (size_t i = 0; i < setting_count; i++)
        if (job->values[i])
            print_error("--%s %.200s ", settings[i].name, settings[i].is_switch ? "" : job->values[i]);
    print_error("\n");
}

void assert_done(spinref_status status, const spinref_job *job)
{
    if (status != SPINREF_OK) {
        print_job(job);
        fail_msg("status %d: %s", status, spinref_job_message(job));
    }
}

void assert_refused(spinref_status status, const spinref_job *job, const char *words)
{
    if (status != SPINREF_BAD_INPUT || !strstr(spinref_job_message(job), words)) {
        print_job(job);
        fail_msg("expected a refusal with '%s', got status %d: %s", words, status, spinref_job_message(job));
    }
}

void assert_solve_refuses(const char *common, const char *const cases[][2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        spinref_job *job = job_from("%s %s", common, cases[i][0]);
        spinref_result *result = NULL;
        assert_refused(spinref_solve(job, &result), job, cases[i][1]);
        spinref_job_free(job);
    }
}

slong random_below(uint64_t *state, slong bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (slong)((*state >> 33) % (uint64_t)bound);
}

slong rounds(slong usual)
{
    static const char name[] = "SPINREF_TEST_MULTIPLIER";
    const char *given = getenv(name);
    if (!given)
        return usual;
    fmpq_t count;
    fmpq_init(count);
    spinref_error error = {0};
    const bool is_number = parse_rational(count, span_of(given), name, &error) == SPINREF_OK;
    fmpq_mul_si(count, count, usual);
    fmpz_cdiv_q(fmpq_numref(count), fmpq_numref(count), fmpq_denref(count));
    const slong scaled = fmpz_bits(fmpq_numref(count)) <= 40 ? fmpz_get_si(fmpq_numref(count)) : 0;
    fmpq_clear(count);
    if (!is_number || scaled < 1)
        fail_msg("%s is '%s': give a positive number, such as 100, 0.2 or 1/5", name, given);
    return scaled;
}
