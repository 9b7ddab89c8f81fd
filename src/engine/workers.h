/* The threads that work on one pass, and how they share its tasks. */
#ifndef SPINREF_ENGINE_WORKERS_H
#define SPINREF_ENGINE_WORKERS_H

#include "base/flint.h"
#include "base/monitor.h"

typedef struct {
    int threads;
    monitor *monitor;
    double progress_per_product;
    const team *team; /* that shares the pass, or NULL */
} workers;

static inline bool workers_report(const workers *c, double products)
{
    return monitor_advance(c->monitor, products * c->progress_per_product);
}

/* For a loop whose turns are too short to ask each time whether the job must stop. */
static inline bool workers_go_on(const workers *c, slong turn)
{
    return turn % 64 != 63 || workers_report(c, 0);
}

/* Returns `block`, and stops the job if it is NULL. */
static inline void *workers_need(const workers *c, void *block)
{
    if (!block)
        monitor_out_of_memory(c->monitor);
    return block;
}

/* Tasks 0 to count - 1, of equal size. */
typedef struct {
    const workers *workers;
    slong count;
    double products; /* of them all */
    bool reports;    /* whether taking a task reports its products */
    _Atomic slong next;
} task_list;

/* Calls `worker` on each of as many threads as the tasks are worth and the system grants. Each rounds to
   nearest, with gradual underflow (base/float_state.h). */
void workers_share(task_list *tasks, void (*worker)(void *data, task_list *tasks), void *data);

/* For a worker that has no more to do, where one task can take minutes. Only the job's own thread hears a
   callback cancel, so it must go on asking until the others have finished. */
void workers_wait(const workers *c, const _Atomic slong *unfinished);

static inline bool task_may_begin(const task_list *tasks, slong task)
{
    return task < tasks->count &&
           workers_report(tasks->workers, tasks->reports ? tasks->products / (double)tasks->count : 0);
}

/* Returns false when no task is left, or the job must stop. */
static inline bool take_task(task_list *tasks, slong *task)
{
    *task = atomic_fetch_add(&tasks->next, 1);
    return task_may_begin(tasks, *task);
}

/* Some successive tasks that one thread has taken. Start from {0}. */
typedef struct {
    slong next, end;
} task_run;

/* The same for tasks that read and write next to each other. A thread takes several in a row, so that it
   goes through memory in order, and away from the others. */
static inline bool take_neighbouring_task(task_list *tasks, task_run *run, slong *task)
{
    if (run->next == run->end) {
        const slong length = FLINT_MIN(16, 1 + tasks->count / (16L * tasks->workers->threads));
        run->next = atomic_fetch_add(&tasks->next, length);
        run->end = run->next + length;
    }
    *task = run->next++;
    return task_may_begin(tasks, *task);
}

#endif
