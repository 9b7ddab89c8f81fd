#include "engine/sweep/pulls.h"

#include <stdlib.h>

/* The lines of a new sum are made in batches, so that their low digits can be added as rows. */
enum { MOST_BATCH = 16, MOST_LOW_DIGITS = 3 };

/* The two lowest digits may be those of the spins that paths do not share (column.h). */
int pull_low_digits(int digits)
{
    return FLINT_MIN(digits, digits > 4 ? MOST_LOW_DIGITS : 2);
}

static slong power(slong base, int exponent)
{
    slong result = 1;
    for (int i = 0; i < exponent; i++)
        result *= base;
    return result;
}

pull_layout pull_layout_of(int digits, slong values)
{
    const int low = pull_low_digits(digits);
    const slong places = power(values, low);
    return (pull_layout){digits - low, low, values, power(values, digits - low), places, padded(places)};
}

double pull_line_length(int digits, slong values)
{
    return TABLE_RUN * ceil(pow((double)values, pull_low_digits(digits)) / TABLE_RUN);
}

static slong batch_for(double lines)
{
    slong batch = 1;
    while (batch < MOST_BATCH && (double)batch < lines)
        batch *= 2;
    return batch;
}

/* With room for a whole last batch. */
static double pulls_size(int digits, slong values)
{
    const double lines = pow((double)values, digits - pull_low_digits(digits)),
                 batch = (double)batch_for(lines);
    return batch * ceil(lines / batch) * pull_line_length(digits, values);
}

/* A neighbour's row, and the two tiles and the folded tile of a batch. */
static double scratch_size(const tree *t, int digits)
{
    const slong values = tree_most_pulls(t);
    const double batch = (double)batch_for(pow((double)values, digits - pull_low_digits(digits)));
    return fmax(ldexp(1, digits), TABLE_RUN) +
           batch * pull_line_length(digits, values) * (ldexp(2, pull_low_digits(digits)) + 1);
}

bool pull_sums_init(pull_sums *p, const weight_table *T, const message *plain, const message *marked)
{
    const tree *t = T->model->tree;
    const int digits = plain->columns.count;
    const size_t row = (size_t)1 << digits;
    *p = (pull_sums){T, plain, marked, .depth = t->sizes};
    p->scratch_size = (slong)scratch_size(t, digits);
    p->scratch = algebra_new(T->algebra, p->scratch_size);
    p->sums = calloc((size_t)p->depth, sizeof *p->sums);
    p->terms = malloc(row * sizeof *p->terms);
    p->origins = malloc(2 * row * sizeof *p->origins);
    bool ready = p->scratch && p->sums && p->terms && p->origins;
    for (slong i = 0; ready && i < p->depth; i++) {
        const slong size = (slong)pulls_size(digits, t->most_pulls[i]);
        p->sums[i] = (partial_sum){NO_FAN, size, false, algebra_new(T->algebra, size)};
        ready = p->sums[i].elements;
    }
    if (ready)
        T->algebra->ops->copy(T->algebra, p->sums->elements, weight_at(T, 0, SLOT_ONE), 1);
    return ready;
}

void pull_sums_clear(pull_sums *p)
{
    for (slong i = 0; p->sums && i < p->depth; i++)
        algebra_free(p->table->algebra, p->sums[i].elements, p->sums[i].size);
    if (p->table)
        algebra_free(p->table->algebra, p->scratch, p->scratch_size);
    free(p->sums);
    free(p->terms);
    free(p->origins);
}

/* Adding one neighbour to a sum. */
typedef struct {
    const algebra *algebra;
    const fan *fan;
    pull_layout from, to;
    const void *sum, *row; /* the row is the neighbour's */
    void *out;
    bool is_square; /* the sum is that of one neighbour with the same row */
    slong batch, width, lines_made;
    scaled_row *terms;
    /* A batch of new lines with their low digits apart, its transpose, and that with those digits summed. */
    void *tile, *apart, *folded;
    bool halved[MOST_BATCH];
} addition;

/* Adds each row of `apart` to that of `folded` for the sum of its low digits. These three places are those of
   the digits above this one. */
static void fold(const addition *a, int digit, slong to, slong from, slong spins)
{
    const algebra *A = a->algebra;
    if (digit == a->to.low) {
        const slong row = spins * a->from.line_length + from;
        A->ops->add(A, algebra_at(A, a->folded, to * a->batch), algebra_at(A, a->apart, row * a->batch),
                    a->batch);
        return;
    }
    for (slong i = 0; i < 2 * a->to.values; i++)
        if (a->fan->origin[i] != NO_PULL)
            fold(a, digit + 1, to * a->to.values + i / 2, from * a->from.values + a->fan->origin[i],
                 2 * spins + i % 2);
}

/* For a batch of so many lines. */
static void finish_batch(const addition *a, slong count)
{
    const algebra *A = a->algebra;
    const slong length = a->to.line_length, first = a->lines_made - count;
    for (slong i = count; i < a->batch; i++)
        A->ops->zero(A, algebra_at(A, a->tile, i * a->width), a->width);
    A->ops->transpose(A, a->apart, 0, a->batch, a->tile, a->batch, a->width);
    A->ops->zero(A, a->folded, a->batch * length);
    fold(a, 0, 0, 0, 0);
    A->ops->transpose(A, a->out, first * length, length, a->folded, length, a->batch);
    for (slong i = 0; i < count; i++)
        if (a->halved[i]) {
            void *line = algebra_at(A, a->out, (first + i) * length);
            A->ops->add(A, line, line, length);
        }
}

static void make_line(addition *a, const origin *origins, slong count, bool halved)
{
    const algebra *A = a->algebra;
    const slong slot = a->lines_made & (a->batch - 1);
    for (slong i = 0; i < count; i++)
        a->terms[i] = (scaled_row){algebra_at(A, a->sum, origins[i].line * a->from.line_length),
                                   algebra_at(A, a->row, origins[i].spins << a->to.low)};
    prefetch_row(A, algebra_at(A, a->out, a->lines_made * a->to.line_length), a->to.line_length);
    A->ops->combine(A, algebra_at(A, a->tile, slot * a->width), a->from.line_length, WORD(1) << a->to.low,
                    a->terms, count);
    a->halved[slot] = halved;
    if (++a->lines_made == a->to.lines || slot + 1 == a->batch)
        finish_batch(a, slot + 1);
}

/* Makes the lines for all values of the `depth` high digits that are left, given the ways to reach those
   above. Of a square it takes only one of two mirrored terms. The lists for the next depths follow this one.
 */
static void make_lines(addition *a, int depth, origin *origins, slong count, bool halved)
{
    if (!depth)
        make_line(a, origins, count, halved);
    for (slong pull = 0; depth && pull < a->to.values && (depth < 3 || algebra_goes_on(a->algebra)); pull++) {
        const slong *before = a->fan->origin + 2 * pull;
        const bool halves = a->is_square && !halved && before[0] != NO_PULL && before[1] != NO_PULL;
        origin *next = origins + count;
        for (slong spin = halves; spin < 2; spin++)
            for (slong i = 0; before[spin] != NO_PULL && i < count; i++)
                *next++ =
                    (origin){origins[i].line * a->from.values + before[spin], 2 * origins[i].spins + spin};
        make_lines(a, depth - 1, origins + count, next - (origins + count), halved || halves);
    }
}

static bool is_square(const tree *t, const fan *f, bool is_marked)
{
    return f->size == 2 && !is_marked && t->fans[f->parent].last_class == f->last_class &&
           t->fans[f->parent].pull_count == 2;
}

static const void *sum_for(pull_sums *p, slong index, bool is_marked)
{
    const algebra *A = p->table->algebra;
    const tree *t = p->table->model->tree;
    const fan *f = t->fans + index;
    partial_sum *own = p->sums + f->size;
    if (!f->size || (own->fan == index && own->is_marked == is_marked))
        return own->elements;
    const void *sum = sum_for(p, f->parent, false);
    const int digits = p->plain->columns.count;
    const slong layer = (is_marked ? p->mark * t->class_count : 0) + f->last_class;
    const void *row = message_row(A, is_marked ? p->marked : p->plain, layer, p->path, p->scratch);
    const pull_layout from = pull_layout_of(digits, t->fans[f->parent].pull_count),
                      to = pull_layout_of(digits, f->pull_count);
    addition a = {A,
                  f,
                  from,
                  to,
                  sum,
                  row,
                  own->elements,
                  is_square(t, f, is_marked),
                  batch_for((double)to.lines),
                  from.line_length << to.low,
                  .terms = p->terms};
    a.tile = algebra_at(A, p->scratch, padded(WORD(1) << digits));
    a.apart = algebra_at(A, a.tile, a.batch * a.width);
    a.folded = algebra_at(A, a.apart, a.batch * a.width);
    *p->origins = (origin){0, 0};
    make_lines(&a, to.high, p->origins, 1, false);
    own->fan = index;
    own->is_marked = is_marked;
    return own->elements;
}

const void *pull_sums_get(pull_sums *p, slong fan_index, slong mark, ulong path)
{
    for (slong i = 1; (path != p->path || mark != p->mark) && i < p->depth; i++)
        if (path != p->path || p->sums[i].is_marked)
            p->sums[i].fan = NO_FAN;
    p->path = path;
    p->mark = mark;
    return sum_for(p, fan_index, p->marked != NULL);
}

workload pull_sums_measure(const tree *t, site_role role, int digits)
{
    const int low = pull_low_digits(digits);
    workload w = {.elements = scratch_size(t, digits)};
    for (slong size = 0; size < t->sizes; size++)
        w.elements += pulls_size(digits, t->most_pulls[size]);
    for (const fan *f = t->fans + 1; f < t->fans + t->fan_count && w.products < beyond_any_job; f++) {
        const fan *parent = t->fans + f->parent;
        if (role != ROLE_LINK && parent->size && f->last_class < parent->last_class)
            continue;
        const double lines = pow((double)f->pull_count, digits - low), batch = (double)batch_for(lines);
        const double terms = pow(2 * (double)parent->pull_count, digits - low);
        const double width = ldexp(pull_line_length(digits, parent->pull_count), low);
        w.products += (terms / (1 + is_square(t, f, role == ROLE_LINK)) + 2 * fmax(lines, batch)) * width;
        w.calls += lines + ceil(lines / batch) * width + 4;
    }
    return w;
}
