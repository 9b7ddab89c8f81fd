#include "engine/workers.h"

#include <time.h>

#include "base/threads.h"

static const double products_worth_threads = 1e5;

typedef struct {
    task_list *tasks;
    void (*worker)(void *data, task_list *tasks);
    void *data;
} shared_work;

static void work_if_needed(void *data, int thread)
{
    const shared_work *w = data;
    if (thread == 0 || thread < w->tasks->count)
        w->worker(w->data, w->tasks);
}

void workers_share(task_list *tasks, void (*worker)(void *data, task_list *tasks), void *data)
{
    /* After a team of another size OpenMP ends threads, whose FLINT caches are then lost. So a team has all
       the threads, or is not formed. */
    const bool worth = tasks->count > 1 && tasks->products >= products_worth_threads;
    threads_run(worth ? tasks->workers->threads : 1, work_if_needed, &(shared_work){tasks, worker, data});
}

void workers_wait(const workers *c, const _Atomic slong *unfinished)
{
    while (c->monitor->callback && *unfinished && workers_report(c, 0))
        nanosleep(&(struct timespec){0, 200000}, NULL);
}
