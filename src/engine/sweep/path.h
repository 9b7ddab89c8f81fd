/* The paths of one site, and their places in a row.

   A set of a site's spins is a mask with one bit for each time, and so is a path: a bit is set where the spin
   is -1. A site that holds the times `own` needs the times own >> 1 of both its neighbours. */
#ifndef SPINREF_ENGINE_SWEEP_PATH_H
#define SPINREF_ENGINE_SWEEP_PATH_H

#include "base/flint.h"

enum { MOST_TIMES = 63 };

static inline int count_of(ulong times)
{
    return __builtin_popcountl(times);
}

/* The time that each bit of an index stands for. */
typedef struct {
    int count;
    unsigned char time[MOST_TIMES];
} spin_order;

/* The latest time of each parity comes first, since paths that differ only there share most of their work. */
spin_order order_of(ulong times);

/* The times of the lowest bits of that order. */
ulong fastest_times(ulong times, int bits);

void order_append_rising(spin_order *order, ulong times);
spin_order order_without(const spin_order *order, ulong times);

slong index_of_path(const spin_order *order, ulong path);
ulong path_of_index(const spin_order *order, slong index);

#endif
