#include "engine/workers.h"

#include <omp.h>

static const double products_worth_threads = 1e5;

void workers_share(task_list *tasks, void (*worker)(void *data, task_list *tasks), void *data)
{
    /* Even a team of one costs system calls. And within it, or after a team of another size, OpenMP ends
       threads, whose FLINT caches are then lost. So a team has all the threads, or is not formed. */
    if (tasks->workers->threads == 1 || tasks->count < 2 || tasks->products < products_worth_threads) {
        worker(data, tasks);
        return;
    }
#pragma omp parallel num_threads(tasks->workers->threads)
    if (omp_get_thread_num() < tasks->count)
        worker(data, tasks);
}
