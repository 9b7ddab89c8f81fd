#include "engine/compressed/blas.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/float_state.h"

/* OpenBLAS maps this much for each of its threads and each caller, and retries for ever if it cannot. */
static const size_t buffer_bytes = 160 << 20;

static bool has_address_space(size_t bytes)
{
    void *probe =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

/* ISO C has no cast from dlsym's pointer to a function. */
static bool find(void *function, void *library, const char *name)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address;
}

/* Several callers may take half of the address space that is left, and one may take it all. */
static int callers_that_fit(int wanted)
{
    while (wanted > 1 && !has_address_space(2 * (size_t)wanted * buffer_bytes))
        wanted--;
    return wanted > 1 ? wanted : has_address_space(buffer_bytes);
}

/* As it is loaded, OpenBLAS starts a thread for each CPU that it may use. Where their buffers would crowd out
   the callers', it is shown one CPU. */
static void *load(const char *name, int callers)
{
    cpu_set_t all, one;
    const int crowd = callers + (int)sysconf(_SC_NPROCESSORS_ONLN), here = sched_getcpu();
    const bool pinned =
        callers_that_fit(crowd) < crowd && here >= 0 && !sched_getaffinity(0, sizeof all, &all);
    if (pinned) {
        CPU_ZERO(&one);
        CPU_SET((size_t)here, &one);
        sched_setaffinity(0, sizeof one, &one);
    }
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    /* A library that was built with -ffast-math turns off gradual underflow as it is loaded. */
    float_state_restore();
    if (pinned)
        sched_setaffinity(0, sizeof all, &all);
    return library;
}

spinref_status blas_open(blas *b, int threads, spinref_error *error)
{
    static const char *const names[] = {"libopenblas.so.0", "liblapack.so.3"};
    *b = (blas){.library = NULL};
    for (size_t i = 0; !b->library && i < sizeof names / sizeof *names && callers_that_fit(1); i++)
        b->library = load(names[i], threads);
    b->callers = callers_that_fit(threads);
    if (!b->callers)
        return UNABLE(error,
                      "the compressed engine's BLAS needs %zu MiB of address space, beyond ulimit -v or -d",
                      buffer_bytes >> 20);
    if (!b->library || !find(&b->dgemm, b->library, "dgemm_") || !find(&b->dgeqrf, b->library, "dgeqrf_") ||
        !find(&b->dorgqr, b->library, "dorgqr_") || !find(&b->dgesdd, b->library, "dgesdd_"))
        return UNABLE(error,
                      "the compressed engine needs OpenBLAS (%s) or LAPACK (%s), and neither is installed",
                      names[0], names[1]);
    int (*get_parallel)(void) = NULL, (*get_threads)(void) = NULL;
    b->takes_turns = find(&get_parallel, b->library, "openblas_get_parallel") && !get_parallel();
    if (find(&get_threads, b->library, "openblas_get_num_threads") &&
        find(&b->set_threads, b->library, "openblas_set_num_threads"))
        b->threads_before = get_threads();
    if (b->threads_before > 1)
        b->set_threads(1);
    return SPINREF_OK;
}

void blas_close(blas *b)
{
    if (b->threads_before > 1)
        b->set_threads(b->threads_before);
    if (b->library)
        dlclose(b->library);
}

/* All jobs of a process share the library, and so its lock. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static void begin_turn(const blas *b)
{
    if (b->takes_turns)
        pthread_mutex_lock(&turn);
}

static void end_turn(const blas *b)
{
    if (b->takes_turns)
        pthread_mutex_unlock(&turn);
}

/* To Fortran, a matrix by rows is its transpose. */
static void multiply(const blas *b, matrix out, double kept, double factor, matrix x, matrix y,
                     bool transposed)
{
    const int m = (int)out.columns, n = (int)out.rows, k = (int)x.columns;
    const int strides[] = {(int)y.stride, (int)x.stride, (int)out.stride};
    begin_turn(b);
    b->dgemm(transposed ? "T" : "N", "N", &m, &n, &k, &factor, y.entries, strides, x.entries, strides + 1,
             &kept, out.entries, strides + 2, 1, 1);
    end_turn(b);
}

void blas_multiply(const blas *b, matrix out, double factor, matrix x, matrix y, bool transposed)
{
    multiply(b, out, 0, factor, x, y, transposed);
}

void blas_add_product(const blas *b, matrix out, double factor, matrix x, matrix y, bool transposed)
{
    multiply(b, out, 1, factor, x, y, transposed);
}

enum { BLOCK = 64 }; /* of LAPACK's factorisations, at most */

bool blas_orthonormalise(const blas *b, matrix x)
{
    const int m = (int)x.columns, n = (int)x.rows, room = BLOCK * n;
    int info = 0;
    double *reflectors = malloc((size_t)(n + room) * sizeof *reflectors);
    if (!reflectors)
        return false;
    begin_turn(b);
    b->dgeqrf(&m, &n, x.entries, &m, reflectors, reflectors + n, &room, &info);
    b->dorgqr(&m, &n, &n, x.entries, &m, reflectors, reflectors + n, &room, &info);
    end_turn(b);
    free(reflectors);
    return true;
}

bool blas_singular_rows(const blas *b, matrix x, double *values)
{
    const int m = (int)x.columns, n = (int)x.rows, k = FLINT_MIN(m, n),
              room = k * (4 * k + 7) + BLOCK * (m + n);
    int info = 0, *integers = malloc(8 * (size_t)k * sizeof *integers);
    double *left = calloc((size_t)k * (size_t)(m + n) + (size_t)room, sizeof *left);
    const bool ready = integers && left;
    memset(values, 0, (size_t)k * sizeof *values);
    if (ready) {
        double *right = left + (size_t)m * (size_t)k, *work = right + (size_t)k * (size_t)n;
        /* If it fails, the message is poor, and its residual shows that. */
        begin_turn(b);
        b->dgesdd("S", &m, &n, x.entries, &m, values, left, &m, right, &k, work, &room, integers, &info, 1);
        end_turn(b);
        memcpy(x.entries, left, (size_t)m * (size_t)k * sizeof *left);
    }
    free(integers);
    free(left);
    return ready;
}
