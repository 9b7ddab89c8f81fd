#include "engine/compressed/climb.h"
#include "engine/compressed/memory.h"

#include "base/float_state.h"

/* What the search may take after the climb is given up, in products, and what one position takes of them. */
static const double products_after_giving_up = 2e11, products_per_cube = 150;

typedef struct {
    climb *climb;
    const plan *plan;
    const chain *chain;
    slong classes, query_count;
    message *messages; /* by node and class */
    arb_ptr values;    /* by class and query */
    double *spent;     /* by node: the radius that its line has lost */
    int hurried_rank;
    workers workers; /* in positions */

    const chore *chores; /* of this round */
    slong task_count;
    _Atomic slong next_task, unfinished;
    double held_bytes; /* by the messages */
    atomic_bool cramped;
} ascent;

/* The cost of a position, relative to that of a plain message through one site. */
static double effort_of(const ascent *A, const node *n)
{
    const double width = 2 * (double)A->chain->draws;
    return (n->mark.kind ? 2.5 : 1) * (n->depth == 2 ? width : 1);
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
                 m->shape.sender_starts == n->shape.sender_starts &&
                 m->shape.length[0] == n->shape.length[0] && m->shape.length[1] == n->shape.length[1];
    }
    return sound;
}

static void pass_sites(ascent *A, const chore *task, slong class)
{
    const climb *c = A->climb;
    const node *n = A->plan->nodes + task->index;
    const slong at = task->index * A->classes + class;
    workers w = A->workers;
    w.progress_per_product *= effort_of(A, n);
    message *empty = workers_need(&w, calloc((size_t)A->classes, sizeof *empty));
    for (slong i = 0; empty && i < A->classes; i++)
        empty[i].shape.sender_starts = n->shape.sender_starts ^ n->depth % 2;
    passage p = {.draws = NULL};
    const message *old = n->parent == NO_PARENT ? empty : A->messages + n->parent * A->classes;
    if (empty && workers_need(&w, passage_init(&p, A->chain, node_crossing(n, class), n->depth, &n->shape,
                                               n->mark, old)
                                      ? &p
                                      : NULL)) {
        if (task->kind == FIND_MESSAGE) {
            search_goal goal = c->goals[at];
            goal.most_rank = c->given_up ? FLINT_MIN(goal.most_rank, A->hurried_rank) : goal.most_rank;
            const search_outcome outcome = search_message(A->messages + at, &p, goal, c->blas, &w);
            float_state_restore();
            c->discarded[at] = outcome.discarded;
            if (outcome.cramped)
                A->cramped = true;
            if (c->spoil && monitor_running(w.monitor))
                c->spoil(A->messages + at);
        } else if (can_be_proved(A, task->index) && can_be_proved(A, n->parent)) {
            c->dossier->evidence[at].bound = residual_of(&p, A->messages + at, c->kernel, &w);
        }
    }
    passage_clear(&p);
    free(empty);
}

static void read_values(const ascent *A, const reading *r, slong class)
{
    const pairing p = {A->chain,
                       node_crossing(A->plan->nodes + r->near, class),
                       A->messages + r->near * A->classes + class,
                       A->messages + r->far * A->classes + class,
                       r->by_mark,
                       A->climb->kernel};
    if (can_be_proved(A, r->near) && can_be_proved(A, r->far))
        pairing_read(A->values + class * A->query_count + r->first, &p, A->plan->queries + r->first, r->count,
                     &A->workers);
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
            read_values(A, A->plan->readings + task->index, i % A->classes);
        else
            pass_sites(A, task, i % A->classes);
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

/* Frees what is no longer needed, and gives up if the radius is lost. */
static void end_round(ascent *A, const chore *chores, slong count)
{
    climb *c = A->climb;
    for (const chore *task = chores; task < chores + count; task++) {
        const reading *r = A->plan->readings + (task->kind == READ ? task->index : 0);
        const slong used[] = {task->kind == READ ? r->near : task->index,
                              task->kind == READ ? r->far : A->plan->nodes[task->index].parent};
        if (task->kind == FIND_MESSAGE) {
            A->spent[used[0]] = used[1] == NO_PARENT ? 0 : A->spent[used[1]];
            for (slong at = used[0] * A->classes; at < (used[0] + 1) * A->classes; at++) {
                A->spent[used[0]] += c->discarded[at] * deep_leverage(c->dossier, c->dossier->evidence + at);
                c->greatest_rank = FLINT_MAX(c->greatest_rank, message_greatest_rank(A->messages + at));
                A->held_bytes += message_bytes(A->messages + at);
            }
            c->given_up |= A->cramped && A->spent[used[0]] > c->patience;
        }
        for (slong i = 0; i < 2 * A->classes; i++)
            if (used[i % 2] != NO_PARENT && c->schedule->last_used[used[i % 2]] == task->round)
                release(A, A->messages + used[i % 2] * A->classes + i / 2);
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
    _arb_vec_zero(values, A->query_count);
    for (slong class = 0; class < A->classes; class ++) {
        class_chance(chance, A->chain, class);
        _arb_vec_scalar_addmul(values, A->values + class * A->query_count, A->query_count, chance, 128);
    }
    arb_clear(chance);
}

void climb_run(climb *c, arb_ptr values, const workers *w)
{
    const plan *p = c->dossier->plan;
    const reading *last = p->readings + p->reading_count - 1;
    ascent A = {.climb = c,
                .plan = p,
                .chain = c->dossier->chain,
                .classes = c->dossier->chain->table->classes,
                .query_count = last->first + last->count,
                .workers = *w};
    double positions = 1;
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        positions += (double)A.classes * effort_of(&A, n) * zigzag_length(&n->shape);
    A.workers.progress_per_product /= 2 * positions;
    const double draws = (double)A.chain->draws;
    A.hurried_rank = (int)fmax(cbrt(products_after_giving_up / (products_per_cube * draws * positions)), 4);

    /* Nothing that was merely expected may stand for a bound. */
    for (slong i = 0; i < p->node_count * A.classes; i++)
        c->dossier->evidence[i].bound = (residual_bound){{INFINITY, INFINITY}, {INFINITY, INFINITY}};
    A.messages = calloc((size_t)(p->node_count * A.classes), sizeof *A.messages);
    A.spent = calloc((size_t)p->node_count, sizeof *A.spent);
    A.values = _arb_vec_init(A.classes * A.query_count);
    _arb_vec_indeterminate(A.values, A.classes * A.query_count);
    if (workers_need(w, A.messages ? A.spent : NULL))
        run_rounds(&A);
    c->cramped = A.cramped;
    average_classes(values, &A);
    for (slong i = 0; A.messages && i < p->node_count * A.classes; i++)
        message_clear(A.messages + i);
    free(A.messages);
    free(A.spent);
    _arb_vec_clear(A.values, A.classes * A.query_count);
}
