/* A matrix over the sites of a chain, of which only the entries near the diagonal are kept. The entry of the
   sites i and i + d is found by i and the offset d. A vector is a band with one entry for all offsets. */
#ifndef SPINREF_ENGINE_LINEAR_BAND_H
#define SPINREF_ENGINE_LINEAR_BAND_H

#include <string.h>

#include "engine/linear/chain.h"

typedef struct {
    const chain *chain;
    slong rows;      /* after which they repeat */
    slong low, high; /* the offsets that are kept */
    slong period;    /* after which the offsets repeat, or 0 */
    void *entries;
} band;

/* The entries of a row with the offsets up to `reach`. */
static inline double band_width(const outline *o, double reach)
{
    return o->ring ? fmin(2 * reach + 1, (double)o->ring) : 2 * reach + 1;
}

/* These give zeros. Out of memory they stop the job, and the band has no rows. */
band band_new(const chain *c, slong rows, slong reach);
band band_new_vector(const chain *c);
band band_new_like(const band *b);

/* Leaves a band without rows, which may be freed again. */
void band_free(band *b);

static inline slong band_length(const band *b)
{
    return b->high - b->low + 1;
}

static inline void *band_row(const band *b, slong site)
{
    return chain_at(b->chain, b->entries, wrap_nearby(site, b->rows) * band_length(b));
}

/* Where a row has this offset, or -1. */
static inline slong band_index(const band *b, slong offset)
{
    const slong index = b->period ? wrap_nearby(offset - b->low, b->period) : offset - b->low;
    return (ulong)index < (ulong)band_length(b) ? index : -1;
}

/* An entry that is not kept reads 0, and must not be written. */
static inline void *band_at(const band *b, slong site, slong offset)
{
    const slong index = band_index(b, offset);
    return index < 0 ? b->chain->zero : chain_at(b->chain, band_row(b, site), index);
}

/* Sets all that `out` keeps. */
void band_copy(const band *out, const band *b);

/* Copies a row's entry to the other side of the diagonal, unless that is an entry with a positive offset. */
static inline void band_mirror(const band *b, slong site, slong offset)
{
    if (-offset >= b->low)
        domain_set(b->chain->D, band_at(b, site + offset, -offset), band_at(b, site, offset));
}

/* The sum over all sites k of a(i, k) b(j, k). */
void band_dot(void *out, const band *a, slong i, const band *b, slong j);

/* The same for i = j = 0 and two rows that are even in the offset, of which a's is the shorter. */
void band_even_dot(void *out, const band *a, const band *b);

/* A short sum of products. It borrows the bits of its factors, to have them side by side. */
enum { MOST_TERMS = 5 };

typedef struct {
    const chain *chain;
    slong count;
    scalar factors[2][MOST_TERMS];
} short_sum;

static inline void sum_begin(short_sum *s, const chain *c)
{
    s->chain = c;
    s->count = 0;
}

static inline void sum_add(short_sum *s, const void *x, const void *y)
{
    const size_t bytes = s->chain->D->algebra.block_bytes;
    memcpy(chain_at(s->chain, s->factors[0], s->count), x, bytes);
    memcpy(chain_at(s->chain, s->factors[1], s->count++), y, bytes);
}

/* `out` is none of the factors. */
static inline void sum_end(const short_sum *s, void *out)
{
    domain_dot(s->chain->D, out, s->factors[0], s->factors[1], 1, s->count);
}

/* An entry of P b, where the row of P for this site is the triple. `out` is not in b. */
void band_entry_of_product(void *out, const void *triple, const band *b, slong site, slong offset);

#endif
