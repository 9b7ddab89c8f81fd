/* Recomputes a certificate and holds every stored field against the outcome. See docs/compare.md. */
#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "command/verify/plan.h"
#include "result/numeral.h"

enum { MOST_LISTED = 100, MOST_MISSING = 1000000 };

static const result_column verify_columns[] = {{"observable", false}, {"site", true},       {"r", true},
                                               {"t", true},           {"s", true},          {"field", false},
                                               {"stored", false},     {"recomputed", false}};

enum { COLUMN_COUNT = sizeof verify_columns / sizeof *verify_columns };
static const result_layout verify_layout = {"verify", verify_columns, COLUMN_COUNT, COLUMN_COUNT};

typedef struct {
    spinref_job *job;
    const reference *stored;
    spinref_result *report;
    bool *in_doubt; /* for each stored row: whether it is in doubt */
    size_t faults, doubts;
    text first_fault;
} audit;

/* A NULL key is a fault of the whole certificate. */
static void add_fault(audit *a, const row_key *key, const char *what, const char *stored, const char *fresh)
{
    if (!a->faults && key)
        text_add_key(&a->first_fault, key);
    else if (!a->faults)
        text_add(&a->first_fault, what);
    if (a->faults++ >= MOST_LISTED)
        return;
    if (key)
        result_add_key(a->report, key, key->site != NO_SITE);
    for (int i = 0; !key && i < COLUMN_VALUE; i++)
        result_add(a->report, "");
    result_add(a->report, what);
    result_add(a->report, stored);
    result_add(a->report, fresh);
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
        add_fault(a, NULL, "rows", "over a million are missing", "");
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

typedef struct {
    const char *cells[COLUMN_FLAG + 1];
} row_text;

static row_text text_of(const spinref_result *result, size_t row)
{
    row_text found;
    for (int i = 0; i <= COLUMN_FLAG; i++)
        found.cells[i] = result_cell(result, row, i);
    return found;
}

static bool same_cell(const row_text *a, const row_text *b, int column)
{
    return strcmp(a->cells[column], b->cells[column]) == 0;
}

/* Whether the two balls meet, or with `nested` whether one holds the other. */
static bool balls_fit(const row_text *a, const row_text *b, bool nested)
{
    const char *x = a->cells[COLUMN_VALUE], *y = b->cells[COLUMN_VALUE];
    if (!is_numeral(x) || !is_numeral(y))
        return strcmp(x, y) == 0 || strcmp(x, "unresolved") == 0 || strcmp(y, "unresolved") == 0;
    slong precision = numeral_precision(x, y);
    arb_ptr gap = _arb_vec_init(3), room = gap + 1, other = gap + 2;
    numeral_ball(gap, x, precision);
    numeral_ball(other, y, precision);
    arb_sub(gap, gap, other, precision);
    arb_abs(gap, gap);
    numeral_ball(room, a->cells[COLUMN_RADIUS], precision);
    numeral_ball(other, b->cells[COLUMN_RADIUS], precision);
    (nested ? arb_sub : arb_add)(room, room, other, precision);
    arb_abs(room, room);
    bool fit = !arb_gt(gap, room);
    _arb_vec_clear(gap, 3);
    return fit;
}

/* Engines and arithmetics differ in what they settle exactly. So one may prove a value exact, or decide
   its double, where another gives a true but wider answer. */
static bool differ_in_sharpness(const row_text *a, const row_text *b)
{
    bool one_undecided = !same_cell(a, b, COLUMN_FLAG) && (strcmp(a->cells[COLUMN_FLAG], "undecided") == 0 ||
                                                           strcmp(b->cells[COLUMN_FLAG], "undecided") == 0);
    return same_cell(a, b, COLUMN_EXACT) && (one_undecided || !same_cell(a, b, COLUMN_RADIUS)) &&
           balls_fit(a, b, true);
}

typedef enum { SAME_TEXT_OR_DOUBT, SAME_TEXT_WHERE_IN_DOUBT, BALLS_MEET } demand;

static void check_row(audit *a, const spinref_result *fresh, size_t index, demand d)
{
    row_key key;
    slong row = result_key(&key, fresh, index) ? reference_row(a->stored, key) : -1;
    if (row < 0) {
        add_fault(a, NULL, "rows", "not those that solve gives", "");
        return;
    }
    if (d == SAME_TEXT_WHERE_IN_DOUBT && !a->in_doubt[row])
        return;
    row_text old = text_of(a->stored->result, (size_t)row), new = text_of(fresh, index);
    int column = COLUMN_VALUE;
    while (column <= COLUMN_FLAG && same_cell(&old, &new, column))
        column++;
    if (column > COLUMN_FLAG || (d == BALLS_MEET && balls_fit(&old, &new, false)))
        return;
    if (d == SAME_TEXT_OR_DOUBT && differ_in_sharpness(&old, &new)) {
        a->doubts += !a->in_doubt[row];
        a->in_doubt[row] = true;
    } else {
        add_fault(a, &key, solve_layout.columns[column].name, old.cells[column], new.cells[column]);
    }
}

/* Notes such as the unit u give the rows their meaning. */
static void check_notes(audit *a, const spinref_result *fresh)
{
    for (size_t i = 0; i < fresh->notes.count; i += 2) {
        const char *name = string_list_at(&fresh->notes, i), *note = string_list_at(&fresh->notes, i + 1);
        const char *stored = result_find_note(a->stored->result, name);
        if (strcmp(name, "engine") != 0 && strcmp(name, "kernel") != 0 &&
            (!stored || strcmp(stored, note) != 0))
            add_fault(a, NULL, name, stored ? stored : "missing", note);
    }
}

/* Fills in the engine if it was left to `solve`. */
static spinref_status run_pass(audit *a, recomputation *how, demand d)
{
    spinref_result *fresh = NULL;
    spinref_status status = recompute(&fresh, *how, a->stored, a->job);
    if (status)
        return status;
    how->engine = how->engine ? how->engine : stated_origin(fresh).engine;
    for (size_t i = 0; i < spinref_result_rows(fresh); i++)
        check_row(a, fresh, i, d);
    if (d != SAME_TEXT_WHERE_IN_DOUBT)
        check_notes(a, fresh);
    spinref_result_free(fresh);
    return SPINREF_OK;
}

static spinref_status check_values(audit *a, text *note)
{
    verify_plan plan;
    spinref_status status = verify_plan_make(&plan, a->stored, a->job);
    int done = 0;
    for (; !status && !a->faults && done < plan.count; done++) {
        recomputation *how = plan.passes + done;
        status = run_pass(a, how, how->finer ? BALLS_MEET : SAME_TEXT_OR_DOUBT);
    }
    if (!status && a->doubts)
        status = run_pass(a, &plan.original, SAME_TEXT_WHERE_IN_DOUBT);
    plan.count = done;
    text_add_plan(note, &plan);
    if (a->doubts)
        text_format(note, "; %zu rows, whose balls fit but differ in width, also as they were made",
                    a->doubts);
    return status;
}

static spinref_status run_audit(audit *a)
{
    text note = {0};
    if (!a->stored->result->passed)
        add_fault(a, NULL, "passed", "false", "true");
    spinref_status status = check_keys(a);
    if (!status && a->faults)
        text_add(&note, "nothing, since the rows are not those of the stored model and request");
    else if (!status)
        status = check_values(a, &note);
    result_note(a->report, "recomputed by", text_string(&note));
    text_reset(&note);
    if (a->faults)
        text_format(&note, "fails in %zu place%s, first in %s", a->faults, a->faults > 1 ? "s" : "",
                    text_string(&a->first_fault));
    else
        text_format(&note, "verified: all %zu rows agree in every field", a->stored->count);
    if (a->faults > MOST_LISTED)
        text_format(&note, "; %d are listed", MOST_LISTED);
    result_note(a->report, "verdict", text_string(&note));
    a->report->passed = !a->faults;
    if (!status && (note.failed || a->first_fault.failed))
        status = OUT_OF_MEMORY(&a->job->error);
    text_clear(&note);
    return status;
}

spinref_status spinref_verify(spinref_job *job, const spinref_result *certificate, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    reference stored;
    audit a = {.job = job, .stored = &stored};
    spinref_status status = reference_init(&stored, certificate, &job->error);
    if (!status) {
        a.report = result_new(&verify_layout, certificate->job);
        a.in_doubt = calloc(stored.count + 1, sizeof *a.in_doubt);
        if (!a.report || !a.in_doubt)
            status = OUT_OF_MEMORY(&job->error);
    }
    if (!status)
        status = run_audit(&a);
    free(a.in_doubt);
    text_clear(&a.first_fault);
    reference_clear(&stored);
    return result_finish(result, a.report, status, &job->error);
}
