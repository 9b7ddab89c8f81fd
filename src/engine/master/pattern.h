/* A factor that depends on some of the spins of a state, as a table over their bits. */
#ifndef SPINREF_ENGINE_MASTER_PATTERN_H
#define SPINREF_ENGINE_MASTER_PATTERN_H

#include "engine/master/layers.h"

/* The longest row that goes to the kernel at once. A few of them stay in the nearest caches. */
enum { CHUNK_BITS = 10, CHUNK = 1 << CHUNK_BITS };

typedef struct {
    layout layout;
    slong bits, length; /* the bits that index the table, and its length, a multiple of TABLE_RUN */
    uint16_t at[CHUNK / TABLE_RUN];
} pattern;

/* `depends` is by spin. */
void pattern_init(pattern *p, const layout *l, const bool *depends);

/* Sets one entry. `values` are by spin, 1 for -1, and those of the pattern's bits are set. */
typedef void entry_setter(void *entry, const void *data, uint8_t *values);
void pattern_fill(const pattern *p, const algebra *A, void *table, entry_setter *set, const void *data);

/* The factor times a row that stands for the states from `first` on. */
weighted_row pattern_term(const pattern *p, const algebra *A, const void *table, slong first,
                          const void *row);

/* The factor times a whole vector. `out` may be `v`. */
void pattern_scale(const pattern *p, const algebra *A, void *out, const void *v, const void *table);

/* Sets a row to 1, as the table of weights has it. */
void set_ones(const weight_table *T, void *row, slong length);

#endif
