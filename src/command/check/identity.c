#include "command/check/identity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const result_column check_columns[] = {{"identity", false}, {"tmax", true},   {"statement", false},
                                              {"left", false},     {"right", false}, {"digits", false},
                                              {"verdict", false}};

const result_layout check_layout = {"check", check_columns, 7, 7};

bool applies_to_chains(const spinref_job *job, const model *m, spinref_error *why)
{
    (void)job;
    if (m->graph)
        error_set(why, "the sample is a graph, and the transfer operator M is that of a chain");
    else if (model_is_continuous(m))
        error_set(why, "time is continuous, and the transfer operator M is that of parallel steps");
    else if (m->tree)
        error_set(why,
                  "on a tree a message is a product of several others, so there is no linear operator M");
    return !m->graph && !m->tree && !model_is_continuous(m);
}

spinref_status adapt_to_product_start(spinref_job *job, const problem *given, spinref_result *result)
{
    if (given->model.start != START_PRODUCT && !result_find_note(result, "operator"))
        result_note(result, "operator", "M is built on independent spins, here with m0 = 0");
    spinref_job_set(job, "start-temperature", NULL);
    spinref_job_set(job, "start-beta", NULL);
    return spinref_job_set(job, "start", NULL);
}

spinref_status inquiry_keep(inquiry *q, const void *data, size_t size)
{
    q->data = malloc(size);
    if (!q->data)
        return OUT_OF_MEMORY(q->context.error);
    memcpy(q->data, data, size);
    return SPINREF_OK;
}

/* From best to worst. */
typedef enum { EQUAL_EXACTLY, BOTH_ZERO, EQUAL_DIGITS, UNDECIDED, UNEQUAL } agreement_kind;

typedef struct {
    agreement_kind kind;
    slong digits;
} agreement;

static slong digit_count(const char *value)
{
    slong count = 0;
    for (; *value && *value != 'e'; value++)
        count += *value >= '0' && *value <= '9';
    return count;
}

/* -log10 of the difference over the larger side, for two decimals that we wrote. */
static slong common_digits(const char *left, const char *right)
{
    const slong most = FLINT_MAX(digit_count(left), digit_count(right));
    const slong precision = 4 * (slong)(strlen(left) + strlen(right)) + 64;
    arb_t a, b;
    mag_t size, other;
    arb_init(a);
    arb_init(b);
    mag_init(size);
    mag_init(other);
    slong digits = 0;
    if (most && !arb_set_str(a, left, precision) && !arb_set_str(b, right, precision)) {
        arb_get_mag(size, a);
        arb_get_mag(other, b);
        mag_max(size, size, other);
        arb_sub(a, a, b, precision);
        arb_get_mag(other, a);
        mag_div(other, other, size);
        double bits =
            mag_cmp_2exp_si(other, -1000) > 0 ? log2(mag_get_d(other)) : mag_get_d_log2_approx(other);
        digits = (slong)fmin(fmax(-bits * log10(2), 0), (double)most);
    }
    arb_clear(a);
    arb_clear(b);
    mag_clear(size);
    mag_clear(other);
    return digits;
}

static const char *shown(const char *cells)
{
    return *printed_cell(cells, CELL_EXACT) ? printed_cell(cells, CELL_EXACT)
                                            : printed_cell(cells, CELL_VALUE);
}

static bool is_zero(const char *cell)
{
    return strcmp(cell, "0") == 0;
}

static agreement agreement_of(const values *sides, slong pair)
{
    const char *left = sides->cells[2 * pair], *right = sides->cells[2 * pair + 1];
    const bool same = strcmp(shown(left), shown(right)) == 0;
    if (sides->at_limit[2 * pair] || sides->at_limit[2 * pair + 1])
        return (agreement){UNDECIDED, 0};
    if (!same)
        return (agreement){UNEQUAL, common_digits(left, right)};
    if (is_zero(left))
        return (agreement){is_zero(printed_cell(left, CELL_RADIUS)) &&
                                   is_zero(printed_cell(right, CELL_RADIUS))
                               ? EQUAL_EXACTLY
                               : BOTH_ZERO,
                           0};
    return (agreement){*printed_cell(left, CELL_EXACT) ? EQUAL_EXACTLY : EQUAL_DIGITS, digit_count(left)};
}

static void add_row(spinref_result *result, const identity *of, slong horizon, const char *const *texts,
                    const agreement *a)
{
    result_add(result, of->name);
    result_add_integer(result, horizon);
    for (int i = 0; i < 3; i++)
        result_add(result, texts[i]);
    if (a && (a->kind == EQUAL_DIGITS || a->kind == UNEQUAL))
        result_add_integer(result, a->digits);
    else
        result_add(result, !a || a->kind == UNDECIDED ? "" : a->kind == BOTH_ZERO ? "zero" : "exact");
    result_add(result, !a ? "" : a->kind == UNEQUAL ? "fails" : a->kind == UNDECIDED ? "undecided" : "holds");
    result->passed &= !a || a->kind < UNDECIDED;
}

static slong worst_pair(const values *sides, slong first, slong count)
{
    slong worst = first;
    agreement least = agreement_of(sides, first);
    for (slong pair = first + 1; pair < first + count; pair++) {
        agreement a = agreement_of(sides, pair);
        if (a.kind > least.kind || (a.kind == least.kind && a.digits < least.digits)) {
            worst = pair;
            least = a;
        }
    }
    return worst;
}

spinref_status sides_round_worst(values *sides, slong first, slong count)
{
    spinref_status status = SPINREF_OK;
    while (!status) {
        const slong left = 2 * worst_pair(sides, first, count);
        if (!sides->as_tie[left] && !sides->as_tie[left + 1])
            break;
        status = values_round_ties(sides, left, 2);
    }
    return status;
}

void report_pairs(spinref_result *result, const identity *of, slong horizon, const char *statement,
                  const values *sides, slong first, slong count)
{
    const slong worst = worst_pair(sides, first, count);
    const agreement least = agreement_of(sides, worst);
    text label = {0};
    text_add(&label, statement);
    if (count > 1)
        text_format(&label, " (worst of %ld)", count);
    add_row(result, of, horizon,
            (const char *[]){text_string(&label), shown(sides->cells[2 * worst]),
                             shown(sides->cells[2 * worst + 1])},
            &least);
    text_clear(&label);
}

void report_exact(spinref_result *result, const identity *of, slong horizon, const char *statement,
                  const char *left, const char *right)
{
    const agreement a = {right && strcmp(left, right) == 0 ? EQUAL_EXACTLY : UNEQUAL, 0};
    add_row(result, of, horizon, (const char *[]){statement, left, right ? right : ""}, right ? &a : NULL);
}
