#include "arith/algebra.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/threads.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, SMALL_PAGE = 4096 };

static size_t round_up(size_t bytes, size_t multiple)
{
    return (bytes + multiple - 1) / multiple * multiple;
}

static size_t bytes_for(const algebra *A, slong n)
{
    size_t bytes = algebra_bytes(A, FLINT_MAX(n, 1));
    return round_up(bytes, bytes < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE);
}

/* A transpose strides across the whole vector, so it needs huge pages, and those need alignment. */
static char *map_aligned(size_t bytes)
{
    char *start = mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t lead = round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start;
    if (lead)
        munmap(start, lead);
    munmap(start + lead + bytes, HUGE_PAGE - lead);
    madvise(start + lead, bytes, MADV_HUGEPAGE);
    return start + lead;
}

static void touch_page(void *block, slong page, int thread)
{
    (void)thread;
    ((char *)block)[page * SMALL_PAGE] = 0;
}

void *algebra_new_shared(const algebra *A, slong n, int threads)
{
    size_t bytes = bytes_for(A, n);
    char *v = bytes < HUGE_PAGE ? aligned_alloc(CACHE_LINE, bytes) : map_aligned(bytes);
    if (!v)
        return NULL;
    if (bytes < HUGE_PAGE) {
        memset(v, 0, bytes);
    } else if (threads > 1) {
        threads_for(threads, (slong)(bytes / SMALL_PAGE), HUGE_PAGE / SMALL_PAGE, touch_page, v);
    }
    if (A->init)
        A->init(A, v, n);
    return v;
}

void *algebra_new(const algebra *A, slong n)
{
    return algebra_new_shared(A, n, 1);
}

void algebra_free(const algebra *A, void *v, slong n)
{
    if (!v)
        return;
    if (A->clear)
        A->clear(A, v, n);
    size_t bytes = bytes_for(A, n);
    if (bytes < HUGE_PAGE)
        free(v);
    else
        munmap(v, bytes);
}

void algebra_combine(const algebra *A, void *out, slong n, slong outputs, const scaled_row *terms,
                     slong count)
{
    for (slong j = 0; j < outputs; j++) {
        void *sum = algebra_at(A, out, j * n);
        A->ops->zero(A, sum, n);
        for (slong k = 0; k < count; k++)
            A->ops->addmul(A, sum, terms[k].row, algebra_at(A, terms[k].factors, j), n);
    }
}
