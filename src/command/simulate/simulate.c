/* The table of `simulate`, the one result that is not certified. */
#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "command/simulate/simulation.h"
#include "evaluate/sharing.h"
#include "model/digest.h"
#include "result/result.h"

enum { VALUE_DIGITS = 10, ERROR_DIGITS = 3, PRECISION = 64, TABLE_ROW_BYTES = 128 };

static const result_column columns[] = {{"observable", false}, {"site", true}, {"r", true},
                                        {"t", true},           {"s", true},    {"value", false},
                                        {"stderr", false}};
enum { COLUMN_COUNT = sizeof columns / sizeof *columns };
static const result_layout layout = {"simulate", columns, COLUMN_COUNT, COLUMN_COUNT};

/* Adds factor * value, whatever the locale and however far beta lies outside the range of a double. */
static void add_product(spinref_result *result, const mpfr_t factor, double value, size_t digit_count,
                        mpfr_rnd_t rounding)
{
    mpfr_t product;
    mpfr_init2(product, PRECISION);
    mpfr_mul_d(product, factor, value, MPFR_RNDN);
    char cell[64] = "0", digits[VALUE_DIGITS + 2];
    if (!mpfr_zero_p(product)) {
        mpfr_exp_t exponent = 0;
        mpfr_get_str(digits, &exponent, 10, digit_count, product, rounding);
        int lead = value < 0 ? 2 : 1;
        snprintf(cell, sizeof cell, "%.*s.%se%ld", lead, digits, digits + lead, (long)exponent - 1);
    }
    result_add(result, cell);
    mpfr_clear(product);
}

static void add_rows(spinref_result *result, const simulation *s, const row_key *keys, const tally *tallies,
                     slong rows)
{
    mpfr_t one, beta;
    mpfr_inits2(PRECISION, one, beta, (mpfr_ptr)NULL);
    mpfr_set_ui(one, 1, MPFR_RNDN);
    arb_t ball;
    arb_init(ball);
    beta_ball(ball, &s->model->temperature, PRECISION);
    arf_get_mpfr(beta, arb_midref(ball), MPFR_RNDN);
    arb_clear(ball);
    for (slong row = 0; row < rows; row++) {
        estimate e = simulation_estimate(s, keys + row, tallies + row);
        mpfr_srcptr factor = keys[row].observable == OBS_G ? beta : one;
        result_add_key(result, keys + row, rows_have_sites(s->model, s->request));
        add_product(result, factor, e.mean, VALUE_DIGITS, MPFR_RNDN);
        add_product(result, factor, e.standard_error, ERROR_DIGITS, MPFR_RNDU);
    }
    mpfr_clears(one, beta, (mpfr_ptr)NULL);
}

static void describe(spinref_result *result, const simulation *s)
{
    char size[80], line[200];
    snprintf(size, sizeof size, "%ld replicas of %ld spins", simulation_replicas(s), simulation_length(s));
    snprintf(line, sizeof line, "%s, seed %lu", size, (unsigned long)s->seed);
    result_note(result, "not certified", "these are Monte Carlo estimates with standard errors");
    result_note(result, "simulated", line);
    if (model_is_tree(s->model))
        result_note(result, "biased",
                    "each replica is a random graph, not a tree. Its loops bias the values, "
                    "more at later times and less with more --spins; stderr does not include that");
    snprintf(line, sizeof line, "%ld", simulation_terms(s, 0));
    result_note(result, "sample-size", line);
    snprintf(line, sizeof line, "simulated %s, since fewer replicas give no reliable standard error", size);
    if (s->enlarged)
        result_warn(result, line);
}

/* A wide integer travels in parts, whose sums cannot overflow. */
static spinref_status add_up_ranks(tally *tallies, slong rows, const team *ranks, spinref_error *error)
{
    enum { PART_BITS = 32, PARTS = 4, SUMS = 3, ROWS_AT_ONCE = 512 };
    __extension__ typedef unsigned __int128 wide_word;
    spinref_status status = SPINREF_OK;
    for (tally *t = tallies; !status && t < tallies + rows;
         t += FLINT_MIN(ROWS_AT_ONCE, tallies + rows - t)) {
        const slong count = SUMS * FLINT_MIN(ROWS_AT_ONCE, tallies + rows - t);
        wide_word sums[SUMS * ROWS_AT_ONCE];
        uint64_t parts[PARTS * SUMS * ROWS_AT_ONCE];
        memcpy(sums, t, (size_t)count * sizeof *sums);
        for (slong i = 0; i < PARTS * count; i++)
            parts[i] = (uint32_t)(sums[i / PARTS] >> i % PARTS * PART_BITS);
        status = team_sum(ranks, parts, (size_t)(PARTS * count), error);
        memset(sums, 0, sizeof sums);
        for (slong i = 0; i < PARTS * count; i++)
            sums[i / PARTS] += (wide_word)parts[i] << i % PARTS * PART_BITS;
        memcpy(t, sums, (size_t)count * sizeof *sums);
    }
    return status;
}

static spinref_status require_same_simulation(const simulation *s, const row_key *keys, slong rows,
                                              const team *ranks, spinref_error *error)
{
    const fingerprint id = fingerprint_of(s->model, &(domain){0}, keys, rows);
    const uint64_t hash[] = {id.words[0], model_digest(s->model, 0).words[0], s->seed, (uint64_t)s->blocks,
                             (uint64_t)s->words};
    return team_require_same(ranks, hash, sizeof hash / sizeof *hash, error);
}

static spinref_status run(spinref_result *result, const simulation *s, const team *ranks, monitor *progress,
                          spinref_job *job)
{
    row_key *keys = NULL;
    slong rows = 0;
    spinref_status status = rows_list(&keys, &rows, s->model, s->request, &job->error);
    if (!status && s->ranks > 1)
        status = require_same_simulation(s, keys, rows, ranks, &job->error);
    if (status) {
        free(keys);
        return status;
    }
    tally *tallies = calloc((size_t)rows, sizeof *tallies);
    if (tallies)
        simulation_run(tallies, s, keys, rows, progress);
    else
        monitor_out_of_memory(progress);
    status = monitor_status(progress, &job->error);
    if (!status && s->ranks > 1)
        status = add_up_ranks(tallies, rows, ranks, &job->error);
    if (!status) {
        describe(result, s);
        add_rows(result, s, keys, tallies, rows);
    }
    free(tallies);
    free(keys);
    return status;
}

static spinref_status check_request(const request *q, spinref_error *error)
{
    if (q->form >= FORM_SYMBOLIC)
        return REFUSE(error, "a simulation needs a temperature, so it takes neither --symbolic nor --series");
    for (int o = OBS_TG + 1; o < OBS_COUNT; o++)
        if (q->wanted[o])
            return REFUSE(error, "--observables: simulate measures m, C, G and TG, not %s",
                          observable_names[o]);
    return SPINREF_OK;
}

spinref_status spinref_simulate(spinref_job *job, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    spinref_result *table = result_new(&layout, job);
    if (!table)
        return result_finish(result, NULL, SPINREF_OK, &job->error);
    model m;
    request q = {0};
    model_init(&m);
    m.is_simulated = true;
    spinref_status status = model_parse(&m, job);
    if (!status)
        status = request_parse(&q, job, &m, usual_tmax(FOR_SIMULATE));
    if (!status)
        status = check_request(&q, &job->error);
    team ranks;
    if (!status)
        status = sharing_agree(&ranks, &q, job);
    if (!status) {
        monitor progress;
        monitor_init(&progress, job);
        simulation s;
        status = simulation_init(&s, job, &m, &q, TABLE_ROW_BYTES, &progress);
        s.ranks = team_sharers(&ranks);
        s.rank = s.ranks > 1 ? ranks.rank : 0;
        if (!status)
            status = run(table, &s, &ranks, &progress, job);
        simulation_clear(&s);
    }
    request_clear(&q);
    model_clear(&m);
    return result_finish(result, table, status, &job->error);
}
