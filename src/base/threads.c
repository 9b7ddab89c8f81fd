#include "base/threads.h"

#include <ctype.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <spinref/spinref.h>

#include "base/float_state.h"

/* OpenMP keeps the workers of a thread's last team for its next one. */
static _Thread_local int kept_workers;

/* A size as OpenMP writes it, or 0. */
static size_t size_in_environment(const char *name)
{
    static const char units[] = "bkmg";
    const char *given = getenv(name);
    if (!given)
        return 0;
    char *end = NULL;
    const size_t number = strtoul(given, &end, 10);
    end += strspn(end, " \t");
    const char *unit = strchr(units, *end ? tolower((unsigned char)*end) : 'k');
    return unit ? number << 10 * (unit - units) : 0;
}

static void init_like_openmp(pthread_attr_t *attributes)
{
    const size_t asked = size_in_environment("OMP_STACKSIZE");
    pthread_attr_init(attributes);
    /* A size that is too small, such as 0, leaves the default. */
    pthread_attr_setstacksize(attributes, asked ? asked : size_in_environment("GOMP_STACKSIZE"));
}

size_t threads_stack_bytes(void)
{
    pthread_attr_t attributes;
    size_t bytes = 0;
    init_like_openmp(&attributes);
    pthread_attr_getstacksize(&attributes, &bytes);
    pthread_attr_destroy(&attributes);
    return bytes;
}

typedef struct {
    pthread_t thread;
    pid_t id;
    pthread_mutex_t *gate;
} trial;

static void *wait_at_gate(void *data)
{
    trial *t = data;
    t->id = gettid();
    pthread_mutex_lock(t->gate);
    pthread_mutex_unlock(t->gate);
    return NULL;
}

/* How many of `wanted` more threads can exist at once. OpenMP ends the process if it cannot create one. */
static int try_threads(int wanted)
{
    trial *trials = calloc((size_t)wanted, sizeof *trials);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_attr_t attributes;
    init_like_openmp(&attributes);
    pthread_mutex_lock(&gate);
    int made = 0;
    for (; trials && made < wanted; made++) {
        trials[made].gate = &gate;
        if (pthread_create(&trials[made].thread, &attributes, wait_at_gate, trials + made) != 0)
            break;
    }
    pthread_mutex_unlock(&gate);
    for (int i = 0; i < made; i++) {
        pthread_join(trials[i].thread, NULL);
        /* The kernel counts a joined thread against the limits for a moment longer. */
        for (int patience = 1000; patience && tgkill(getpid(), trials[i].id, 0) == 0; patience--)
            sched_yield();
    }
    pthread_attr_destroy(&attributes);
    free(trials);
    return made;
}

static int team_size(int wanted)
{
    if (wanted <= 1 || omp_get_active_level() >= omp_get_max_active_levels())
        return 1;
    const int present = 1 + (omp_get_level() == 0 ? kept_workers : 0);
    return wanted <= present ? wanted : present + try_threads(wanted - present);
}

static void free_workers_caches(void *data, int thread)
{
    (void)data;
    if (thread != 0)
        flint_cleanup();
}

/* A child has none of the kept workers, and GNU OpenMP would wait for them there for ever. */
static void end_workers(void)
{
    if (!kept_workers || omp_get_level() != 0)
        return;
    threads_run(1 + kept_workers, free_workers_caches, NULL);
    omp_pause_resource_all(omp_pause_soft);
    kept_workers = 0;
}

static void end_workers_before_forks(void)
{
    pthread_atfork(end_workers, NULL, NULL);
}

static void run_member(void (*body)(void *data, int thread), void *data, int thread)
{
    IN_STANDARD_FLOAT_STATE;
    body(data, thread);
}

void threads_run(int threads, void (*body)(void *data, int thread), void *data)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const int size = team_size(threads);
    if (size == 1) {
        run_member(body, data, 0);
        return;
    }
    pthread_once(&once, end_workers_before_forks);
    /* New threads inherit this state, and may later serve the caller's own teams. */
    IN_CALLERS_FLOAT_STATE;
#pragma omp parallel num_threads(size)
    {
        if (omp_get_thread_num() == 0 && omp_get_level() == 1)
            kept_workers = omp_get_num_threads() - 1;
        run_member(body, data, omp_get_thread_num());
    }
}

typedef struct {
    slong count, per_turn;
    void (*step)(void *data, slong i, int thread);
    void *data;
    _Atomic slong next;
} loop;

static void take_turns(void *data, int thread)
{
    loop *l = data;
    for (slong first; (first = atomic_fetch_add(&l->next, l->per_turn)) < l->count;)
        for (slong i = first; i < FLINT_MIN(first + l->per_turn, l->count); i++)
            l->step(l->data, i, thread);
}

void threads_for(int threads, slong count, slong per_turn, void (*step)(void *data, slong i, int thread),
                 void *data)
{
    threads_run(count > per_turn ? threads : 1, take_turns, &(loop){count, per_turn, step, data, 0});
}

void spinref_release_thread(void)
{
    threads_run(1 + kept_workers, free_workers_caches, NULL);
    flint_cleanup();
}
