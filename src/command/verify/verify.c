/* Recomputes a certificate and holds every stored field against the outcome. See docs/compare.md. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "certify/values.h"
#include "command/verify/containment.h"
#include "command/verify/faults.h"
#include "command/verify/recompute.h"
#include "command/verify/verify_messages.h"
#include "evaluate/sharing.h"

enum { MOST_MISSING = 1000000, MOST_EXTRA_PLACES = 8 };

/* Far more than any release has found cheap. */
static const double fraction_seconds = 60;

static const result_column verify_columns[] = {{"observable", false}, {"site", true},       {"r", true},
                                               {"t", true},           {"s", true},          {"field", false},
                                               {"stored", false},     {"recomputed", false}};

enum { COLUMN_COUNT = sizeof verify_columns / sizeof *verify_columns };
static const result_layout verify_layout = {"verify", verify_columns, COLUMN_COUNT, COLUMN_COUNT};

typedef struct {
    spinref_job *job;
    const reference *stored;
    fault_list faults;
    bool *in_doubt; /* for each stored row: it fits a recomputed one, but its text is not yet accounted for */
    size_t doubts;
    bool met_limit; /* some rows could only be proved, not reproduced */
    recomputation taken[2];
    int taken_count;
} audit;

static void add_fault(audit *a, const row_key *key, const char *what, const char *stored, const char *fresh)
{
    if (!a->faults.count)
        text_add_key(&a->faults.first, key);
    if (!fault_is_listed(&a->faults))
        return;
    result_add_key(a->faults.report, key, key->site != NO_SITE);
    fault_describe(&a->faults, what, stored, fresh);
}

static void check_expected_keys(audit *a, row_key *keys, slong count)
{
    const reference *stored = a->stored;
    qsort(keys, (size_t)count, sizeof *keys, key_compare);
    size_t next = 0;
    for (slong i = 0; i <= count; i++) {
        if (i < count && !model_is_sample(&stored->model))
            keys[i].site = NO_SITE;
        for (; next < stored->count && (i == count || key_compare(stored->rows + next, keys + i) < 0);
             next++) {
            bool repeated = i && key_compare(stored->rows + next, keys + i - 1) == 0;
            add_fault(a, &stored->rows[next].key, "row", repeated ? "repeated" : "extra", "");
        }
        if (next < stored->count && key_compare(stored->rows + next, keys + i) == 0)
            next++;
        else if (i < count)
            add_fault(a, keys + i, "row", "missing", "");
    }
}

/* Before anything is computed, so that a small file cannot ask for a vast job. */
static spinref_status check_keys(audit *a)
{
    const reference *stored = a->stored;
    if (rows_count(&stored->model, &stored->request) > (double)stored->count + MOST_MISSING) {
        fault_of_whole(&a->faults, "rows", "over a million are missing", "");
        return SPINREF_OK;
    }
    row_key *keys = NULL;
    slong count = 0;
    spinref_status status = rows_list(&keys, &count, &stored->model, &stored->request, &a->job->error);
    if (!status)
        check_expected_keys(a, keys, count);
    free(keys);
    return status;
}

/* What a pass asks of the stored rows. The last three look only at those in doubt. */
typedef enum { SAME_TEXT_OR_DOUBT, BALLS_MEET, SAME_TEXT_OR_WAIT, SAME_TEXT, PROVED } demand;

static bool has_tolerance(const audit *a)
{
    return a->stored->request.form == FORM_TOLERANCE;
}

static void set_doubt(audit *a, slong row, bool in_doubt)
{
    a->doubts = a->doubts - a->in_doubt[row] + in_doubt;
    a->in_doubt[row] = in_doubt;
}

/* Of two rows that differ. A result warns where it has met the precision limit. */
static bool may_yet_hold(const row_text *old, const row_text *new, const spinref_result *fresh, demand d)
{
    const bool is_at_limit = d == SAME_TEXT && fresh->warnings.count && is_unfinished(old);
    return (d == SAME_TEXT_OR_DOUBT || is_at_limit) && differ_only_in_sharpness(old, new);
}

static void check_row(audit *a, const spinref_result *fresh, size_t index, demand d)
{
    row_key key;
    slong row = result_key(&key, fresh, index) ? reference_row(a->stored, key) : -1;
    if (row < 0) {
        fault_of_whole(&a->faults, "rows", "not those that solve gives", "");
        return;
    }
    const bool settling = d >= SAME_TEXT_OR_WAIT;
    if (settling && !a->in_doubt[row])
        return;
    const row_text old = row_text_of(a->stored->result, (size_t)row), new = row_text_of(fresh, index);
    bool inside = false;
    const int column = has_tolerance(a) ? first_wrong_column(&inside, &old, &new, &a->stored->request)
                       : d == PROVED    ? first_unproved(&old, &new, a->stored->request.digits)
                                        : first_difference(&old, &new);
    if (column < 0) {
        set_doubt(a, row, has_tolerance(a) ? !inside : a->in_doubt[row] && !settling);
    } else if (!has_tolerance(a) && may_yet_hold(&old, &new, fresh, d)) {
        set_doubt(a, row, true);
    } else if (has_tolerance(a) || (d != SAME_TEXT_OR_WAIT && !(d == BALLS_MEET && balls_meet(&old, &new)))) {
        add_fault(a, &key, solve_layout.columns[column].name, old.cells[column], new.cells[column]);
        set_doubt(a, row, false);
    }
}

static bool tells_origin(const void *data, const char *name, const char *note)
{
    const audit *a = data;
    const engine *e = engine_named(note);
    if (strcmp(name, "engine") == 0)
        return e ? e->accuracy == ANY_PRECISION || has_tolerance(a) : strcmp(note, "none") == 0;
    if (strcmp(name, RANK_NOTE) == 0)
        return has_tolerance(a) && !note[strspn(note, "0123456789")];
    return strcmp(name, "kernel") == 0 && strcmp(note, kernel_names[KERNEL_PLAIN]) == 0;
}

/* Adds the way to those taken, unless it is given up, and fills in an engine that was left to `solve`. */
static spinref_status run_pass(audit *a, recomputation how, demand d)
{
    spinref_result *fresh = NULL;
    spinref_status status = recompute(&fresh, how, a->stored, a->job);
    if (!fresh)
        return status;
    for (size_t i = 0; i < spinref_result_rows(fresh); i++)
        check_row(a, fresh, i, d);
    if (d < SAME_TEXT_OR_WAIT) {
        faults_check_notes(&a->faults, a->stored->result, fresh, tells_origin, a);
        how.engine = how.engine ? how.engine : stated_origin(fresh).engine;
        a->taken[a->taken_count++] = how;
    }
    spinref_result_free(fresh);
    return SPINREF_OK;
}

/* A certificate names its engine, but not whether `solve` was free to take another for some pass. Nor does it
   say whether fractions were cheap enough, by the prices of its release, so each form of a row is made on
   purpose. */
static spinref_status settle_doubts(audit *a, recomputation original)
{
    const recomputation ways[] = {{.fractions = FRACTIONS_ALWAYS},
                                  {0},
                                  {.engine = original.engine},
                                  {.kernel = original.kernel},
                                  original};
    const int count = original.kernel == KERNEL_AUTO ? 3 : 5;
    const model *m = &a->stored->model;
    spinref_status status = SPINREF_OK;
    for (int i = !x_is_rational(&m->temperature, m->unit); !status && a->doubts && i < count; i++) {
        recomputation how = ways[i];
        how.fractions = i ? FRACTIONS_NEVER : how.fractions;
        how.budget = !i              ? fraction_seconds
                     : i + 1 < count ? HUGE_VAL
                                     : 0; /* so that a refusal leads on to the next */
        status = run_pass(a, how, i + 1 < count ? SAME_TEXT_OR_WAIT : SAME_TEXT);
    }
    return status;
}

/* The observables and times of the rows in doubt, as lists for a job. */
static bool list_doubts(text *observables, text *times, const audit *a)
{
    const reference *stored = a->stored;
    bool wanted[OBS_COUNT] = {false}, *needed = calloc((size_t)stored->request.tmax + 1, sizeof *needed);
    for (const keyed_row *r = stored->rows; needed && r < stored->rows + stored->count; r++)
        if (a->in_doubt[r->row])
            wanted[r->key.observable] = needed[r->key.t] = needed[r->key.s] = true;
    for (observable o = 0; o < OBS_COUNT; o++)
        if (wanted[o])
            text_format(observables, "%s%s", observables->length ? "," : "", observable_names[o]);
    for (slong t = 0; needed && t <= stored->request.tmax; t++)
        if (needed[t])
            text_format(times, "%s%ld", times->length ? "," : "", t);
    free(needed);
    return times->length && !times->failed && !observables->failed;
}

static spinref_status run_pass_on_doubts(audit *a, recomputation how, demand d)
{
    text observables = {0}, times = {0};
    spinref_status status = list_doubts(&observables, &times, a) ? SPINREF_OK : OUT_OF_MEMORY(&a->job->error);
    how.observables = text_string(&observables);
    how.times = text_string(&times);
    if (!status)
        status = run_pass(a, how, d);
    text_clear(&observables);
    text_clear(&times);
    return status;
}

/* Narrows the recomputed balls that only overlap the stored ones. A row fails if none comes to lie inside. */
static spinref_status refine_doubts(audit *a, recomputation how)
{
    spinref_status status = SPINREF_OK;
    how.budget = HUGE_VAL;
    for (how.finer = 1; !status && a->doubts && how.finer <= MOST_EXTRA_PLACES; how.finer *= 2)
        status = run_pass_on_doubts(a, how, SAME_TEXT_OR_WAIT);
    for (const keyed_row *r = a->stored->rows; r < a->stored->rows + a->stored->count; r++)
        if (a->in_doubt[r->row])
            add_fault(a, &r->key, "value", result_cell(a->stored->result, r->row, COLUMN_VALUE),
                      "no ball that could be had lies inside");
    return status;
}

static spinref_status check_values(audit *a, text *note)
{
    verify_plan plan;
    spinref_status status = verify_plan_make(&plan, a->stored, a->job);
    if (!status && plan.other_engine.engine)
        status = run_pass(a, plan.other_engine, SAME_TEXT_OR_DOUBT);
    if (!status && !a->taken_count && plan.second_opinion.is_second_opinion)
        status = run_pass(a, plan.second_opinion, SAME_TEXT_OR_DOUBT);
    const int passes = a->taken_count ? 0 : plan.count;
    for (int i = 0; !status && !a->faults.count && i < passes; i++)
        status = run_pass(a, plan.passes[i], plan.passes[i].finer ? BALLS_MEET : SAME_TEXT_OR_DOUBT);
    text_add_ways(note, a->taken, a->taken_count, plan.original.engine);
    if (!status && a->doubts && has_tolerance(a)) {
        text_format(note, "; %zu rows, whose balls only overlap, also more finely", a->doubts);
        return refine_doubts(a, plan.is_imposed
                                    ? *plan.passes
                                    : (recomputation){.is_second_opinion = a->taken->is_second_opinion});
    }
    if (a->doubts)
        text_format(note, "; %zu rows, whose enclosures fit but differ in width, also as they were made",
                    a->doubts);
    if (!status)
        status = settle_doubts(a, plan.original);
    if (status || !a->doubts)
        return status;
    a->met_limit = true;
    text_format(note, "; %zu rows, which stopped at the precision limit, also beyond it", a->doubts);
    return run_pass_on_doubts(a, (recomputation){.finer = EXTRA_DIGITS, .past_limit = true}, PROVED);
}

static spinref_status run_audit(audit *a)
{
    text note = {0};
    if (!a->stored->result->passed)
        fault_of_whole(&a->faults, "passed", "false", "true");
    spinref_status status = check_keys(a);
    if (!status && a->faults.count)
        text_add(&note, "nothing, since the rows are not those of the stored model and request");
    else if (!status)
        status = check_values(a, &note);
    result_flush_note(a->faults.report, "recomputed by", &note);
    faults_conclude(&a->faults, a->stored->count,
                    has_tolerance(a) || a->met_limit ? "hold within their radii" : "agree in every field");
    text_clear(&note);
    return status;
}

spinref_status spinref_verify(spinref_job *job, const spinref_result *certificate, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    if (holds_messages(certificate))
        return verify_messages(job, certificate, result);
    reference stored;
    audit a = {.job = job, .stored = &stored};
    spinref_status status = reference_init(&stored, certificate, &job->error);
    if (!status) {
        a.faults.report = result_new(&verify_layout, certificate->job);
        a.in_doubt = calloc(stored.count + 1, sizeof *a.in_doubt);
        if (!a.faults.report || !a.in_doubt)
            status = OUT_OF_MEMORY(&job->error);
    }
    bool shares = false;
    if (!status)
        status = sharing_has_one_method(job, &shares);
    /* Only correctly rounded rows are the same on all ranks, and so lead them the same way. */
    const team own = job->team;
    if (!status && (!shares || stored.request.form != FORM_DIGITS))
        job->team = team_of_one;
    if (!status)
        status = run_audit(&a);
    job->team = own;
    free(a.in_doubt);
    text_clear(&a.faults.first);
    reference_clear(&stored);
    if (!status)
        result_examines(a.faults.report, certificate, NULL, job, FOR_VERIFY);
    return result_finish(result, a.faults.report, status, &job->error);
}
