#include "engine/compressed/climb.h"

#include "base/float_state.h"
#include "engine/compressed/memory.h"
#include "engine/compressed/origin.h"

/* What the search may take after the climb is given up, in products, and what one position takes of them. */
static const double products_after_giving_up = 2e11, products_per_cube = 150;

typedef struct {
    climb *climb;
    const plan *plan;
    const chain *chain;
    slong classes, sum_count;
    message *messages; /* by node and class */
    arb_ptr values;    /* by class and sum */
    double *spent;     /* by node: the radius that its line has lost */
    int hurried_rank;
    workers workers; /* in positions */

    const chore *chores; /* of this round */
    slong task_count;
    _Atomic slong next_task, unfinished;
    double held_bytes; /* by the messages */
    atomic_bool cramped;
} ascent;

/* The cost of a position, relative to that of a plain message. */
static double effort_of(const node *n)
{
    return n->is_probe ? 0.1 : n->mark.kind ? 2.5 : 1;
}

/* The search is not trusted to leave the right kind of message, and BLAS may have changed the rounding. Where
 * this fails, the bounds stay infinite. */
static bool can_be_proved(const ascent *A, slong index)
{
    bool sound = float_state_is_sound();
    for (slong class = 0; index != NO_PARENT && class < A->classes; class ++) {
        const node *n = A->plan->nodes + index;
        const message *m = A->messages + index * A->classes + class;
        sound &= m->cores && m->marked == (n->mark.kind != NO_MARK) &&
                 m->shape.sender_starts == n->shape.sender_starts && m->shape.together == n->shape.together &&
                 zigzags_are_as_long(&m->shape, &n->shape);
    }
    return sound;
}

static void find_message(ascent *A, slong at, const passage *p, const workers *w)
{
    const climb *c = A->climb;
    search_goal goal = c->goals[at];
    goal.most_rank = c->given_up ? FLINT_MIN(goal.most_rank, A->hurried_rank) : goal.most_rank;
    const search_outcome outcome = search_message(A->messages + at, p, goal, c->blas, w);
    float_state_restore();
    c->discarded[at] = outcome.discarded;
    if (outcome.cramped)
        A->cramped = true;
    if (c->spoil && monitor_running(w->monitor))
        c->spoil(A->messages + at);
}

static void pass_site(ascent *A, const chore *task, slong class)
{
    const node *n = A->plan->nodes + task->index;
    const slong at = task->index * A->classes + class;
    workers w = A->workers;
    w.progress_per_product *= effort_of(n);
    w.threads = 1;
    message *origins =
        n->parent == NO_PARENT ? origins_before(A->chain, node_crossing(n, class), &n->shape) : NULL;
    const message *old = n->parent == NO_PARENT ? origins : A->messages + n->parent * A->classes;
    passage p = {.draws = NULL};
    if (workers_need(&w, old && passage_init(&p, A->chain, node_crossing(n, class), &n->shape, n->mark, old)
                             ? &p
                             : NULL)) {
        if (task->kind == FIND_MESSAGE)
            find_message(A, at, &p, &w);
        else if (can_be_proved(A, task->index) && can_be_proved(A, n->parent))
            A->climb->dossier->evidence[at].bound = residual_of(&p, A->messages + at, A->climb->kernel, &w);
    }
    passage_clear(&p);
    origins_free(origins, A->chain);
}

static pairing pairing_of(const ascent *A, slong near, slong far, bool by_mark, slong class)
{
    return (pairing){A->chain,
                     node_crossing(A->plan->nodes + near, class),
                     A->messages + near * A->classes + class,
                     A->messages + far * A->classes + class,
                     by_mark,
                     A->climb->kernel};
}

static void read_values(const ascent *A, slong index, slong class)
{
    const reading *r = A->plan->readings + index;
    const pairing p = pairing_of(A, r->caps[NEAR], r->caps[FAR], r->by_mark, class);
    arb_ptr values = A->values + class * A->sum_count,
            totals = values + A->plan->query_count + TOTALS * index;
    for (int side = 0; side < SIDES; side++)
        if (!can_be_proved(A, r->caps[side]) || !can_be_proved(A, r->probes[side]))
            return;
    pairing_read(values + r->first, &p, A->plan->queries + r->first, r->count, &A->workers);
    for (int i = 0; A->plan->period && i < TOTALS; i++) {
        const pairing total = i == TOTAL ? p : pairing_of(A, r->caps[i], r->probes[i], false, class);
        pairing_total(totals + i, &total, &A->workers);
    }
}

static void do_chores(void *data, task_list *tasks)
{
    ascent *A = data;
    for (slong i = A->next_task++; i < A->task_count && workers_report(&A->workers, 0);
         i = A->next_task++, A->unfinished--) {
        const chore *task = A->chores + i / A->classes;
        if (A->climb->given_up && task->kind != FIND_MESSAGE)
            continue;
        if (task->kind == READ)
            read_values(A, task->index, i % A->classes);
        else
            pass_site(A, task, i % A->classes);
    }
    workers_wait(tasks->workers, &A->unfinished);
}

static void release(ascent *A, message *m)
{
    A->held_bytes -= m->ranks ? message_bytes(m) : 0;
    message_clear(m);
}

/* How many tasks of this round fit in memory at once, each with the message that it may make. */
static slong tasks_that_fit(const ascent *A, slong count)
{
    double most = 1;
    for (const chore *task = A->chores; task < A->chores + count; task++) {
        const node *n = A->plan->nodes + (task->kind == READ ? 0 : task->index);
        for (slong class = 0; n->parent != NO_PARENT && class < A->classes; class ++) {
            const message *parent = A->messages + n->parent * A->classes + class;
            most = fmax(most, work_bytes(A->chain, n, message_greatest_rank(parent) + 2) +
                                  4 * message_bytes(parent));
        }
    }
    const slong at_once = FLINT_MIN(A->task_count, A->climb->most_threads);
    return (slong)fmax(fmin((A->climb->most_bytes - A->held_bytes) / most, (double)at_once), 1);
}

/* Takes account of a node's new messages, and gives up if the radius is lost. */
static void take_stock(ascent *A, slong index)
{
    climb *c = A->climb;
    const node *n = A->plan->nodes + index;
    const double uses = n->cycle ? sites_to_forget(&n->shape) : 1;
    A->spent[index] = n->parent == NO_PARENT || n->cycle ? 0 : A->spent[n->parent];
    for (slong at = index * A->classes; at < (index + 1) * A->classes; at++) {
        A->held_bytes += message_bytes(A->messages + at);
        if (n->is_probe)
            continue;
        A->spent[index] += uses * c->discarded[at] * deep_leverage(c->dossier, c->dossier->evidence + at);
        c->greatest_rank = FLINT_MAX(c->greatest_rank, message_greatest_rank(A->messages + at));
    }
    c->given_up |= A->cramped && A->spent[index] > c->patience;
}

static void release_if_done(ascent *A, slong index, slong round)
{
    for (slong class = 0;
         index != NO_PARENT && A->climb->schedule->last_used[index] == round && class < A->classes; class ++)
        release(A, A->messages + index * A->classes + class);
}

static void end_round(ascent *A, const chore *chores, slong count)
{
    for (const chore *task = chores; task < chores + count; task++) {
        if (task->kind == FIND_MESSAGE)
            take_stock(A, task->index);
        if (task->kind != READ) {
            release_if_done(A, task->index, task->round);
            release_if_done(A, A->plan->nodes[task->index].parent, task->round);
        }
        for (int side = 0; task->kind == READ && side < SIDES; side++) {
            release_if_done(A, A->plan->readings[task->index].caps[side], task->round);
            release_if_done(A, A->plan->readings[task->index].probes[side], task->round);
        }
    }
}

static void close_cycles(ascent *A)
{
    const climb *c = A->climb;
    workers w = A->workers;
    w.threads = c->most_threads < FLINT_MIN(w.threads, 2) ? 1 : w.threads;
    for (slong first = 0; first < A->plan->node_count && monitor_running(w.monitor); first++) {
        if (!node_begins_cycle(A->plan, first))
            continue;
        const slong at = first * A->classes;
        const cycle round = {A->chain,         A->plan->nodes + first, c->goals + at,
                             A->messages + at, c->discarded + at,      c->blas,
                             c->kernel,        c->spoil_start};
        if (cycle_close(&round, &w))
            A->cramped = true;
        for (slong i = 0; monitor_running(w.monitor) && c->spoil && i < A->plan->period * A->classes; i++)
            c->spoil(round.messages + i);
        for (slong i = 0; monitor_running(w.monitor) && i < A->plan->period; i++)
            take_stock(A, first + i);
    }
}

static void run_rounds(ascent *A)
{
    const schedule *s = A->climb->schedule;
    for (slong first = 0, count = 0; first < s->chore_count && monitor_running(A->workers.monitor);
         first += count) {
        for (count = 1;
             first + count < s->chore_count && s->chores[first + count].round == s->chores[first].round;)
            count++;
        A->chores = s->chores + first;
        A->unfinished = A->task_count = count * A->classes;
        A->next_task = 0;
        workers_share(&(task_list){&A->workers, tasks_that_fit(A, count), HUGE_VAL, false, 0}, do_chores, A);
        if (monitor_running(A->workers.monitor))
            end_round(A, A->chores, count);
    }
}

static void average_classes(arb_ptr values, const ascent *A)
{
    arb_t chance;
    arb_init(chance);
    _arb_vec_zero(values, A->sum_count);
    for (slong class = 0; class < A->classes; class ++) {
        class_chance(chance, A->chain, class);
        _arb_vec_scalar_addmul(values, A->values + class * A->sum_count, A->sum_count, chance, 128);
    }
    arb_clear(chance);
}

void climb_run(climb *c, arb_ptr values, const workers *w)
{
    const plan *p = c->dossier->plan;
    ascent A = {.climb = c,
                .plan = p,
                .chain = c->dossier->chain,
                .classes = c->dossier->chain->table->classes,
                .sum_count = sum_count(p),
                .messages = c->messages,
                .workers = *w};
    double positions = 1;
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        positions += (double)A.classes * zigzag_length(&n->shape) *
                     (n->cycle ? 1 + USUAL_SEARCH / 2.0 / (double)n->cycle : effort_of(n));
    A.workers.progress_per_product /= 2 * positions;
    const double draws = (double)A.chain->draws;
    A.hurried_rank = (int)fmax(cbrt(products_after_giving_up / (products_per_cube * draws * positions)), 4);

    /* Nothing that was merely expected may stand for a bound. */
    for (slong i = 0; i < p->node_count * A.classes; i++)
        c->dossier->evidence[i].bound = nothing_proved;
    A.spent = calloc((size_t)p->node_count, sizeof *A.spent);
    A.values = _arb_vec_init(A.classes * A.sum_count);
    _arb_vec_indeterminate(A.values, A.classes * A.sum_count);
    if (workers_need(w, A.spent)) {
        close_cycles(&A);
        run_rounds(&A);
    }
    c->cramped = A.cramped;
    average_classes(values, &A);
    free(A.spent);
    _arb_vec_clear(A.values, A.classes * A.sum_count);
}
