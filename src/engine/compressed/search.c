/* Three sweeps. The first, backward, sketches the passage with random matrices. The second finds an
   orthonormal basis of what the sketch sees. The third, backward again, projects the passage on that basis
   and truncates it by its singular values. Each sweep leaves at every cut a few vectors in the passage's
   index, which the next one meets. The labels of a position are independent, so threads share them in pairs.
 */
#include "engine/compressed/search.h"

#include <sched.h>
#include <string.h>

/* Singular values below this share of the norm are rounding noise. */
static const double noise = 1e-15;

enum { SPARE_RANK = 3 }; /* by which a sketch must exceed the rank that is kept */

/* Below this many indices in a passage, threads would spend more time waiting than they save. */
enum { WIDTH_WORTH_THREADS = 48 };

typedef enum { SKETCH, SPAN, TRUNCATE } sweep_kind;

typedef struct {
    matrix of[LABELS];
} frontier;

/* What the truncation of one label came to. The numbers are squares. */
typedef struct {
    double norm, lost, charged; /* to the allowance */
    bool saturated, cramped;
} truncation;

typedef struct {
    message *message;
    const passage *passage;
    const blas *blas;
    const workers *workers;
    frontier *frontiers; /* by cut */
    int *sketch_ranks;   /* by cut */
    uint64_t seed;

    int most_rank;
    double allowance, slots; /* the square that may still be discarded, and at how many places */
    double discarded, norm;  /* squares */
    bool saturated, cramped;
    truncation latest[LABELS];

    /* Of the sweep. A task is a pair of labels at a position. */
    sweep_kind kind;
    double work; /* to report for each position */
    slong pairs, task_count;
    _Atomic slong next_task, finished_tasks, settled_positions;
} searcher;

static matrix matrix_new(const searcher *S, slong rows, slong columns)
{
    double *entries = workers_need(S->workers, calloc((size_t)(rows * columns) + 1, sizeof *entries));
    return (matrix){entries, entries ? rows : 0, columns, columns};
}

static matrix part_of(matrix x, slong row, slong rows, slong column, slong columns)
{
    return (matrix){x.entries + row * x.stride + column, rows, columns, x.stride};
}

static matrix product(const searcher *S, matrix x, matrix y, bool transposed)
{
    const slong columns = transposed ? y.rows : y.columns;
    if (!x.rows || !columns || !x.columns)
        return matrix_new(S, x.rows, columns);
    double *entries = workers_need(S->workers, malloc((size_t)(x.rows * columns) * sizeof *entries));
    const matrix out = {entries, entries ? x.rows : 0, columns, columns};
    if (entries)
        blas_multiply(S->blas, out, 1, x, y, transposed);
    return out;
}

static void copy_scaled(matrix out, double factor, matrix x)
{
    for (slong i = 0; i < out.rows; i++)
        for (slong j = 0; j < out.columns; j++)
            out.entries[i * out.stride + j] = factor * x.entries[i * x.stride + j];
}

/* Sends the rows of `in` through a link, into zeros. */
static void apply_link(const searcher *S, matrix out, const stage_link *link, matrix in, bool backward)
{
    for (const stage_block *b = link->blocks; out.rows && in.rows && b < link->blocks + link->count; b++) {
        const matrix from = backward ? part_of(in, 0, in.rows, b->column, b->columns)
                                     : part_of(in, 0, in.rows, b->row, b->rows);
        const matrix to = backward ? part_of(out, 0, in.rows, b->row, b->rows)
                                   : part_of(out, 0, in.rows, b->column, b->columns);
        const double factor = b->scalar.high * sqrt(link->weight);
        if (b->entries)
            blas_multiply(S->blas, to, factor, from,
                          (matrix){(double *)b->entries, b->rows, b->columns, b->columns}, backward);
        else
            copy_scaled(to, factor, from);
    }
}

static matrix through_link(const searcher *S, const stage *s, const stage_link *link, matrix in,
                           bool backward)
{
    const matrix out = matrix_new(S, in.rows, backward ? s->rows[link->from] : s->columns[link->to]);
    apply_link(S, out, link, in, backward);
    return out;
}

/* One position of a sweep. */
typedef struct {
    instant at;
    int position, next_cut;
    bool backward;
    const zigzag *shape;
    const step *step;
    const frontier *behind;
    matrix shared[STAGE_LABELS]; /* the frontier after the old message's stage, if that comes first */
} stride;

static int label_ahead(const stride *s, const stage_link *link)
{
    return pattern_label(s->shape, link->pattern, s->at.half, !s->backward);
}

static matrix vectors_behind(const stride *s, const stage_link *link)
{
    return s->behind->of[pattern_label(s->shape, link->pattern, s->at.half, s->backward)];
}

/* The vectors behind, through each pattern that leads to the label, one below the other. */
static matrix gather(const searcher *S, stride *s, int label)
{
    const step *here = s->step;
    const stage *moving = here->stages + here->moving, *old = here->stages + !here->moving;
    slong rows = 0;
    for (const stage_link *link = moving->links; link < moving->links + moving->count; link++)
        rows += label_ahead(s, link) == label ? vectors_behind(s, link).rows : 0;
    const matrix stack = matrix_new(
        S, rows, s->backward ? here->stages[0].rows[label] : here->stages[here->count - 1].columns[label]);
    rows = 0;
    for (const stage_link *link = moving->links; stack.rows && link < moving->links + moving->count; link++) {
        if (label_ahead(s, link) != label)
            continue;
        const matrix in = vectors_behind(s, link), out = part_of(stack, rows, in.rows, 0, stack.columns);
        rows += in.rows;
        if (here->count == 1) {
            apply_link(S, out, link, in, s->backward);
        } else if (here->moving != s->backward) {
            matrix *shared = s->shared + link->partner;
            *shared =
                shared->entries ? *shared : through_link(S, old, old->links + link->partner, in, s->backward);
            apply_link(S, out, link, *shared, s->backward);
        } else {
            const matrix moved = through_link(S, moving, link, in, s->backward);
            apply_link(S, out, old->links + link->partner, moved, s->backward);
            free(moved.entries);
        }
    }
    return stack;
}

static matrix random_rows(const searcher *S, uint64_t place, slong rows, slong columns)
{
    uint64_t seed = (S->seed + place) * UINT64_C(0x9e3779b97f4a7c15);
    seed ^= seed >> 29;
    const matrix x = matrix_new(S, rows, columns);
    const double scale = sqrt(3 / (double)rows) * 0x1p-31;
    for (slong i = 0; i < x.rows * columns; i++) {
        seed = seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        x.entries[i] = scale * (double)(int32_t)(seed >> 32);
    }
    return x;
}

/* Keeps the fewest singular rows that this place's share of the allowance permits. */
static truncation truncate_rows(const searcher *S, matrix *seen, int sketch_rank)
{
    const slong count = FLINT_MIN(seen->rows, seen->columns);
    double *values = workers_need(S->workers, calloc((size_t)count + 1, sizeof *values)), lost = 0, norm = 0;
    slong rank = values && count &&
                         workers_need(S->workers, blas_singular_rows(S->blas, *seen, values) ? values : NULL)
                     ? count
                     : 0;
    for (slong i = 0; i < rank; i++)
        norm += values[i] * values[i];
    const double share = fmax(S->allowance / fmax(S->slots, 1), noise * noise * fmax(S->norm, norm));
    for (; rank && lost + values[rank - 1] * values[rank - 1] <= share; rank--)
        lost += values[rank - 1] * values[rank - 1];
    const bool cramped = rank > S->most_rank;
    for (; rank && rank > S->most_rank; rank--)
        lost += values[rank - 1] * values[rank - 1];
    const bool saturated = seen->rows == sketch_rank && rank + SPARE_RANK > sketch_rank;
    seen->rows = rank;
    free(values);
    return (truncation){norm, lost, fmin(lost, share), saturated, cramped};
}

/* The rows of `basis` span the stack's rows, a pattern after the other. Those parts are the blocks. */
static void store_blocks(const searcher *S, const stride *s, int label, matrix basis)
{
    const stage *moving = s->step->stages + s->step->moving;
    S->message->ranks[s->position][label] = (int)basis.rows;
    slong column = 0;
    for (const stage_link *link = moving->links; basis.rows && link < moving->links + moving->count; link++) {
        const slong columns = label_ahead(s, link) == label ? vectors_behind(s, link).rows : 0;
        if (!columns)
            continue;
        const matrix block = matrix_new(S, basis.rows, columns);
        copy_scaled(block, 1 / sqrt(link->weight), part_of(basis, 0, basis.rows, column, columns));
        S->message->cores[s->position].blocks[link->pattern] = block.entries;
        column += columns;
    }
}

static void advance_label(searcher *S, stride *s, int label)
{
    const sweep_kind kind = S->kind;
    matrix *const ahead = S->frontiers[s->next_cut].of + label;
    const matrix stack = gather(S, s, label);
    const slong enough =
        kind == SKETCH ? FLINT_MIN(S->sketch_ranks[s->next_cut], stack.columns) : ahead->rows;
    if (kind != TRUNCATE && stack.rows <= enough) {
        free(ahead->entries);
        *ahead = stack;
        return;
    }
    matrix basis = kind == SKETCH
                       ? random_rows(S, (uint64_t)s->position * LABELS + (uint64_t)label, enough, stack.rows)
                       : product(S, *ahead, stack, true);
    if (kind == SPAN && basis.rows)
        workers_need(S->workers, blas_orthonormalise(S->blas, basis) ? S : NULL);
    if (kind == TRUNCATE && s->next_cut > 0)
        S->latest[label] = truncate_rows(S, &basis, S->sketch_ranks[s->next_cut]);
    if (kind == TRUNCATE && monitor_running(S->workers->monitor))
        store_blocks(S, s, label, basis);
    if (s->next_cut > 0) {
        free(ahead->entries);
        *ahead = product(S, basis, stack, false);
    }
    free(basis.entries);
    free(stack.entries);
}

static void frontier_clear(frontier *f)
{
    for (int label = 0; label < LABELS; label++)
        free(f->of[label].entries);
    *f = (frontier){{{NULL, 0, 0, 0}}};
}

/* Once all labels of a position are done, and in their order, so that the threads change nothing. */
static void settle(searcher *S, int position)
{
    for (truncation *t = S->latest; t < S->latest + 2 * S->pairs; t++) {
        S->norm = fmax(S->norm, t->norm);
        S->allowance = fmax(S->allowance - t->charged, 0);
        S->slots--;
        S->discarded += t->lost;
        S->saturated |= t->saturated;
        S->cramped |= t->cramped;
        *t = (truncation){.norm = 0};
    }
    frontier_clear(S->frontiers + position + 1);
}

/* A thread waits only for tasks that another is at work on, so any number of them will do. */
static void advance_pairs(void *data, task_list *tasks)
{
    searcher *S = data;
    const zigzag *shape = &S->passage->shape;
    const bool backward = S->kind != SPAN;
    step here = {.count = 0};
    for (slong task = 0, built = -1;
         (task = S->next_task++) < S->task_count && workers_report(tasks->workers, 0);) {
        const slong done = task / S->pairs;
        const int position = (int)(backward ? zigzag_length(shape) - 1 - done : done);
        stride s = {zigzag_instant(shape, position),
                    position,
                    position + !backward,
                    backward,
                    shape,
                    &here,
                    S->frontiers + position + backward,
                    {{NULL, 0, 0, 0}}};
        if (built != done)
            workers_need(S->workers, step_build(&here, S->passage, position, NULL) ? S : NULL);
        built = done;
        while (S->settled_positions < done && workers_report(S->workers, 0))
            sched_yield();
        for (int i = 0; i < 2 && workers_report(S->workers, 0); i++)
            advance_label(S, &s, (int)(task % S->pairs) * 2 + i);
        for (int label = 0; label < STAGE_LABELS; label++)
            free(s.shared[label].entries);
        if (++S->finished_tasks % S->pairs == 0 && workers_report(S->workers, S->work)) {
            if (S->kind == TRUNCATE)
                settle(S, position);
            S->settled_positions++;
        }
    }
    step_clear(&here);
}

static void sweep(searcher *S, sweep_kind kind)
{
    const int length = zigzag_length(&S->passage->shape);
    const slong width = 2 * S->passage->draw_count * S->sketch_ranks[length / 2];
    S->kind = kind;
    S->task_count = S->pairs * (length - (kind != TRUNCATE));
    S->next_task = S->finished_tasks = S->settled_positions = 0;
    workers_share(&(task_list){S->workers, S->pairs, width < WIDTH_WORTH_THREADS ? 0 : HUGE_VAL, false, 0},
                  advance_pairs, S);
}

/* The passage begins with ones, and ends with the chances of its draws. */
static void set_ends(const searcher *S, bool last)
{
    const passage *p = S->passage;
    const int cut = last ? zigzag_length(&p->shape) : 0;
    slong *draws = workers_need(S->workers, malloc(2 * (size_t)p->draw_count * sizeof *draws));
    for (int label = 0; draws && label < LABELS; label++) {
        const matrix end =
            matrix_new(S, message_rank_at_cut(S->message, cut, label), passage_ends(p, label, last, draws));
        for (slong i = 0; i < end.rows * end.columns; i++)
            end.entries[i] = last ? arf_get_d(arb_midref(p->draws[draws[i]].site->chance), ARF_RND_NEAR) : 1;
        S->frontiers[cut].of[label] = end;
    }
    free(draws);
}

/* The ranks are likely to be near those that the old messages have at about the same time. */
static void guess_ranks(const searcher *S, double growth)
{
    const passage *p = S->passage;
    for (int cut = 0; cut <= zigzag_length(&p->shape); cut++) {
        const int half = cut < p->shape.length[1], elapsed = abs(cut - p->shape.length[1]);
        int rank = 1;
        for (const draw *d = p->draws; d < p->draws + p->draw_count; d++)
            for (int i = 0; i < 3 * LABELS; i++)
                rank = FLINT_MAX(
                    rank, message_rank(d->old, half, FLINT_MAX(elapsed + 1 - i / LABELS, 0), i % LABELS));
        S->sketch_ranks[cut] = (int)fmin(growth * (rank + 6), 1.15 * S->most_rank + 2 * SPARE_RANK);
    }
}

static void search_once(searcher *S, double residual, double growth, double work)
{
    const passage *p = S->passage;
    const int length = zigzag_length(&p->shape);
    message_clear(S->message);
    if (!workers_need(S->workers, message_init(S->message, &p->shape, p->mark.kind) ? S : NULL) || !length)
        return;
    S->allowance = residual * residual;
    S->pairs = p->mark.kind ? LABELS / 2 : 2;
    S->slots = 2 * (double)S->pairs * (length - 3);
    S->work = work / 3;
    S->discarded = S->norm = 0;
    S->saturated = S->cramped = false;
    guess_ranks(S, growth);
    set_ends(S, false);
    set_ends(S, true);
    for (sweep_kind kind = SKETCH; kind <= TRUNCATE; kind++)
        sweep(S, kind);
    for (int cut = 0; cut <= length; cut++)
        frontier_clear(S->frontiers + cut);
}

search_outcome search_message(message *m, const passage *p, search_goal goal, const blas *b, const workers *c)
{
    const size_t cuts = (size_t)zigzag_length(&p->shape) + 1;
    searcher S = {.message = m,
                  .passage = p,
                  .blas = b,
                  .workers = c,
                  .seed = goal.seed << 40,
                  .most_rank = goal.most_rank};
    S.frontiers = calloc(cuts, sizeof *S.frontiers);
    S.sketch_ranks = calloc(cuts, sizeof *S.sketch_ranks);
    double growth = p->mark.kind && !p->draws->old->marked ? 1.6 : 1.15;
    for (int attempt = 0; workers_need(c, S.frontiers ? S.sketch_ranks : NULL) &&
                          monitor_running(c->monitor) && (!attempt || S.saturated);
         attempt++) {
        search_once(&S, goal.residual, growth, !attempt);
        growth *= 1.4;
    }
    free(S.frontiers);
    free(S.sketch_ranks);
    return (search_outcome){sqrt(S.discarded), S.cramped};
}
