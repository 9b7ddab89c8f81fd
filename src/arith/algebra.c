#include "arith/algebra.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, SMALL_PAGE = 4096 };

static size_t round_up(size_t bytes, size_t multiple)
{
    return (bytes + multiple - 1) / multiple * multiple;
}

static size_t bytes_for(const ring *R, slong n)
{
    size_t blocks = ((size_t)FLINT_MAX(n, 1) - 1) / ((size_t)1 << R->lane_bits) + 1;
    size_t bytes = blocks * R->block_bytes;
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

void *ring_new_shared(const ring *R, slong n, int threads)
{
    size_t bytes = bytes_for(R, n);
    char *v = bytes < HUGE_PAGE ? aligned_alloc(CACHE_LINE, bytes) : map_aligned(bytes);
    if (!v)
        return NULL;
    if (bytes < HUGE_PAGE) {
        memset(v, 0, bytes);
    } else if (threads > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic, HUGE_PAGE / SMALL_PAGE)
        for (size_t page = 0; page < bytes / SMALL_PAGE; page++)
            v[page * SMALL_PAGE] = 0;
    }
    if (R->init)
        R->init(R, v, n);
    return v;
}

void *ring_new(const ring *R, slong n)
{
    return ring_new_shared(R, n, 1);
}

void ring_free(const ring *R, void *v, slong n)
{
    if (!v)
        return;
    if (R->clear)
        R->clear(R, v, n);
    size_t bytes = bytes_for(R, n);
    if (bytes < HUGE_PAGE)
        free(v);
    else
        munmap(v, bytes);
}
