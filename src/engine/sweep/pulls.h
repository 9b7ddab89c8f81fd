/* On a tree, the sum of the pulls of a site's outer neighbours, for one path of the site
   (docs/internals/trees.md, "Summing the pulls"). It takes the place of the one row that a site of a chain
   receives. */
#ifndef SPINREF_ENGINE_SWEEP_PULLS_H
#define SPINREF_ENGINE_SWEEP_PULLS_H

#include "engine/engine.h"
#include "engine/sweep/message.h"

/* The probabilities of a fan's pulls at all times. Each bit of a message's row becomes a digit, in the base
   `values`. The low digits run along a line, which is padded with zeros, and the high ones number the lines.
 */
typedef struct {
    int high, low;
    slong values, lines, places, line_length;
} pull_layout;

/* For a sum that fits in memory. The next two serve for any. */
pull_layout pull_layout_of(int digits, slong values);
int pull_low_digits(int digits);
double pull_line_length(int digits, slong values);

/* A measure need not count further. */
static const double beyond_any_job = 1e25;

/* A sum may be far larger than the cache. The elements need not exist. */
static inline void prefetch_row(const algebra *A, const void *row, slong n)
{
    enum { CACHE_LINE = 64 };
    for (size_t i = 0; i < algebra_bytes(A, n); i += CACHE_LINE)
        __builtin_prefetch((const char *)row + i, 0, 2);
}

/* The sum for a fan with so many neighbours, and which fan that is. */
typedef struct {
    slong fan, size;
    bool is_marked;
    void *elements;
} partial_sum;

/* One way to reach a line of a new sum: a line of the old one, and the high spins of the new neighbour. */
typedef struct {
    slong line, spins;
} origin;

/* One thread's memory. It keeps the sums for the parents of the last fan, since the next has most of them. */
typedef struct {
    const weight_table *table;
    const message *plain, *marked;
    ulong path;
    slong mark, depth, scratch_size;
    partial_sum *sums;
    void *scratch;
    scaled_row *terms;
    origin *origins;
} pull_sums;

/* The last neighbour of each fan sends `marked`, unless that is NULL. Returns false when out of memory; clear
   it either way. */
bool pull_sums_init(pull_sums *p, const weight_table *T, const message *plain, const message *marked);
void pull_sums_clear(pull_sums *p);

/* It stays valid until the next call. */
const void *pull_sums_get(pull_sums *p, slong fan_index, slong mark, ulong path);

/* For one path, and all the fans of a role. */
workload pull_sums_measure(const tree *t, site_role role, int digits);

#endif
