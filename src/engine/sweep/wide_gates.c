#include "engine/sweep/wide_gates.h"

#include <stdlib.h>

/* The high digits' gates act on whole lines. A transpose then makes the low digits the slow ones, so that
   their gates act on rows too. */
typedef struct {
    wide_gates *gates;
    int lowest;   /* digit */
    slong length; /* of what one value of all its digits holds */
    ulong closed; /* the digits whose neighbours are wanted */
} passage;

static const algebra *algebra_of(const wide_gates *w)
{
    return w->sums.table->algebra;
}

static const spin_order *digits_of(const wide_gates *w)
{
    return &w->sums.plain->columns;
}

/* Of a sum after the high digits' gates, and of any row. */
static double half_way_size(int digits, slong values)
{
    return ldexp(pull_line_length(digits, FLINT_MAX(values, 2)), digits - pull_low_digits(digits));
}

/* Each depth of a passage holds a row for each pull and one that goes backward, half as long as the last. */
static double stages_size(int digits, slong values)
{
    return (double)(values + 2) * (half_way_size(digits, values) + TABLE_RUN * digits);
}

static double gates_size(int digits, slong values)
{
    return (double)(padded(2 * values) * (digits + 1)) + 5 * half_way_size(digits, values) +
           stages_size(digits, values);
}

bool wide_gates_init(wide_gates *w, const weight_table *T, const message *plain, const message *marked,
                     bool sends)
{
    const algebra *A = T->algebra;
    const int digits = plain->columns.count;
    const slong values = tree_most_pulls(T->model->tree), half_way = (slong)half_way_size(digits, values);
    *w =
        (wide_gates){.sends = sends, .widest = padded(2 * values), .size = (slong)gates_size(digits, values)};
    if (!pull_sums_init(&w->sums, T, plain, marked))
        return false;
    w->elements = algebra_new(A, w->size);
    w->terms = malloc((size_t)(values + 1) * sizeof *w->terms);
    if (!w->elements)
        return false;
    w->first_gate = w->elements;
    w->neighbours = algebra_at(A, w->first_gate, w->widest);
    w->half_way = algebra_at(A, w->neighbours, w->widest * digits);
    w->row = algebra_at(A, w->half_way, half_way);
    w->spare = algebra_at(A, w->row, half_way);
    w->far = algebra_at(A, w->spare, half_way);
    w->far_lines = algebra_at(A, w->far, half_way);
    w->stages = algebra_at(A, w->far_lines, half_way);
    return w->terms;
}

void wide_gates_clear(wide_gates *w)
{
    if (w->elements)
        algebra_free(algebra_of(w), w->elements, w->size);
    pull_sums_clear(&w->sums);
    free(w->terms);
}

static void set_matrix(wide_gates *w, int digit, slong case_index, ulong path)
{
    const weight_table *T = w->sums.table;
    const algebra *A = T->algebra;
    const int time = digits_of(w)->time[digit];
    const void *row =
        update_row(T, case_index, time, own_before(T, path, time + 1), (int)(path >> time >> 1 & 1));
    const bool has_hidden_spin = time == 0 && w->sends && T->model->start != START_PRODUCT;
    for (slong i = 0; has_hidden_spin && i < 2 * w->layout.values; i += 2)
        A->ops->mul(A, algebra_at(A, w->first_gate, i), algebra_at(A, row, i),
                    weight_at(T, case_index, SLOT_HIDDEN_GIVEN_INNER), 2);
    w->matrices[digit] = has_hidden_spin ? w->first_gate : row;
}

/* Applies a matrix [input][output] to successive rows. */
static void combine(const wide_gates *w, void *out, const void *rows, slong length, slong inputs,
                    const void *matrix, slong outputs)
{
    const algebra *A = algebra_of(w);
    for (slong i = 0; i < inputs; i++)
        w->terms[i] = (scaled_row){algebra_at(A, rows, i * length), algebra_at(A, matrix, i * outputs)};
    A->ops->combine(A, out, length, outputs, w->terms, inputs);
}

/* Applies the gates of the passage's lowest `depth` digits to a block of `size` elements. It goes depth
   first, so that only the sum itself is read from beyond the cache. If `far` is not NULL, that is taken back
   through the same gates, to `far_out` if that is not NULL. */
static void pass(const passage *p, int depth, void *out, const void *in, slong size, const void *far,
                 void *far_out, void *stages)
{
    const wide_gates *w = p->gates;
    const algebra *A = algebra_of(w);
    const int digit = p->lowest + depth - 1;
    const slong values = w->layout.values, half = p->length << (depth - 1), part = size / values;
    const void *below = depth > 1 ? stages : in;
    void *spare = algebra_at(A, stages, values * half),
         *rest = algebra_at(A, stages, padded((values + 1) * half));
    for (slong pull = 0; pull < values && (depth < 6 || algebra_goes_on(A)); pull++) {
        void *leaves = far_out ? algebra_at(A, far_out, pull * part) : NULL;
        if (far && (depth > 1 || leaves))
            combine(w, depth > 1 ? spare : leaves, far, half, 2, algebra_at(A, w->matrices[digit], 2 * pull),
                    1);
        if (depth > 1)
            pass(p, depth - 1, algebra_at(A, stages, pull * half), algebra_at(A, in, pull * part), part,
                 far ? spare : NULL, leaves, rest);
        for (slong spin = 0; (p->closed >> digit & 1) && spin < 2; spin++)
            A->ops->dot(A, algebra_at(A, w->neighbours, digit * w->widest + 2 * pull + spin),
                        algebra_at(A, below, pull * half), algebra_at(A, far, spin * half), half);
    }
    if (depth == 1 && p->lowest)
        prefetch_row(A, algebra_at(A, in, size), size);
    combine(w, out, below, half, values, w->matrices[digit], 2);
}

/* These two return their result, which is their input if they have no digits. */
static const void *pass_high_digits(wide_gates *w, const void *far, ulong closed)
{
    const pull_layout *l = &w->layout;
    if (l->high)
        pass(&(passage){w, l->low, l->line_length, closed}, l->high, w->spare, w->sum,
             l->lines * l->line_length, far, NULL, w->stages);
    return l->high ? w->spare : w->sum;
}

static const void *pass_low_digits(wide_gates *w, const void *far, void *far_out, ulong closed)
{
    const pull_layout *l = &w->layout;
    if (l->low)
        pass(&(passage){w, 0, WORD(1) << l->high, closed}, l->low, w->spare, w->half_way,
             l->places << l->high, far, far_out, w->stages);
    return l->low ? w->spare : w->half_way;
}

const void *wide_gates_run(wide_gates *w, slong case_index, slong mark, ulong inherited, ulong path,
                           bool is_new)
{
    const algebra *A = algebra_of(w);
    const tree *t = w->sums.table->model->tree;
    const pull_layout *l = &w->layout;
    w->layout = pull_layout_of(digits_of(w)->count, tree_fan(t, case_index)->pull_count);
    const slong lines = WORD(1) << l->high, places = WORD(1) << l->low;
    for (int digit = 0; digit < (is_new ? l->low + l->high : FLINT_MIN(l->low, 2)); digit++)
        set_matrix(w, digit, case_index, path);
    if (is_new) {
        w->sum = pull_sums_get(&w->sums, t->cases[case_index].fan, mark, inherited);
        A->ops->transpose(A, w->half_way, 0, lines, pass_high_digits(w, NULL, 0), lines, l->line_length);
    }
    A->ops->transpose(A, w->row, 0, places, pass_low_digits(w, NULL, NULL, 0), places, lines);
    return w->row;
}

void wide_gates_close(wide_gates *w, const void *far_row, ulong times)
{
    const algebra *A = algebra_of(w);
    const pull_layout *l = &w->layout;
    const slong lines = WORD(1) << l->high, places = WORD(1) << l->low;
    const ulong closed = (ulong)index_of_path(digits_of(w), times >> 1);
    void *far = w->far, *far_lines = w->far_lines;
    A->ops->zero(A, w->neighbours, w->widest * digits_of(w)->count);
    A->ops->zero(A, far_lines, lines * l->line_length);
    A->ops->transpose(A, far, 0, lines, far_row, lines, places);
    pass_low_digits(w, far, far_lines, closed);
    if (closed >> l->low) {
        A->ops->transpose(A, far, 0, l->line_length, far_lines, l->line_length, lines);
        pass_high_digits(w, far, closed);
    }
}

const void *wide_gates_neighbours(const wide_gates *w, int time)
{
    const int digit = __builtin_ctzl((ulong)index_of_path(digits_of(w), UWORD(1) << (time - 1)));
    return algebra_at(algebra_of(w), w->neighbours, digit * w->widest);
}

static workload measure_passage(int digits, double values, double length)
{
    workload w = {0};
    for (int depth = 1; depth <= digits; depth++) {
        w.products = values * (w.products + ldexp(length, depth));
        w.calls = values * w.calls + 1;
    }
    return w;
}

workload wide_gates_measure(const tree *t, site_role role, int digits, double variants, bool closes)
{
    const int low = pull_low_digits(digits), high = digits - low;
    workload w = pull_sums_measure(t, role, digits), one = {0};
    w.elements += gates_size(digits, tree_most_pulls(t));
    for (slong c = t->first_of_role[role]; c < t->first_of_role[role + 1] && w.products < beyond_any_job;
         c++) {
        const slong values = tree_fan(t, c)->pull_count;
        if (c == t->first_of_role[role] || values != tree_fan(t, c - 1)->pull_count) {
            const double again = closes ? 3 * variants : 0;
            one = (workload){.calls = 4 * variants};
            workload_add(&one, measure_passage(high, (double)values, pull_line_length(digits, values)),
                         1 + again);
            workload_add(&one, measure_passage(low, (double)values, ldexp(1, high)), variants + again);
        }
        workload_add(&w, one, 1);
    }
    return w;
}
