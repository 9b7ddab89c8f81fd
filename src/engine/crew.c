#include "engine/crew.h"

static const double products_worth_threads = 1e5;

void crew_share(task_list *tasks, void (*worker)(const void *data, task_list *tasks), const void *data)
{
    /* Even a team of one costs system calls, and a sweep has many small steps. */
    if (tasks->crew->threads == 1 || tasks->count < 2 || tasks->products < products_worth_threads) {
        worker(data, tasks);
        return;
    }
#pragma omp parallel num_threads((int)FLINT_MIN(tasks->crew->threads, tasks->count))
    worker(data, tasks);
}
