/* One site of the light cone, and the gates through which a message passes it (docs/internals/method.md, "The
 * sweep").
 */
#ifndef SPINREF_ENGINE_SWEEP_COLUMN_H
#define SPINREF_ENGINE_SWEEP_COLUMN_H

#include "engine/engine.h"
#include "engine/sweep/message.h"

typedef struct {
    const weight_table *table;
    const message *in;
    bool rightward; /* the message comes from the left */
    slong first_case;
    /* The site's spins in the order of their gates. The incoming row depends on the first `shared`. Those
       rise in time, and so do the rest, since a gate may read the spin one step earlier. */
    spin_order levels;
    int shared;
    ulong inherited;
    int bit[MOST_TIMES]; /* of the row, for each level */
    void *first_gates;   /* [case][own][spin]: the update at time 1 with the neighbours' start in it */
    split_matrix
        *splits; /* of all its matrices, if the algebra has that form and the rows are long; or NULL */
    void *split_room;
    slong split_count;
} column;

/* `slot` says which part of the start this site supplies. Returns false when out of memory. */
bool column_init(column *c, const weight_table *T, slong site, ulong own, const message *in, bool rightward,
                 int slot);
void column_clear(column *c);

static inline slong incoming_class(const column *c, slong case_index)
{
    return c->rightward ? left_class(c->table, case_index) : right_class(c->table, case_index);
}

static inline slong outgoing_class(const column *c, slong case_index)
{
    return c->rightward ? right_class(c->table, case_index) : left_class(c->table, case_index);
}

/* The values of a spin that its next update tells apart. */
static inline int own_values(const weight_table *T)
{
    return T->blocks_per_phase > 1 ? 2 : 1;
}

/* Which of them the update that ends at this time sees. */
static inline int own_before(const weight_table *T, ulong path, int time)
{
    return (int)(path >> (time - 1)) & (own_values(T) - 1);
}

/* It turns the sender's spin, one step before this level's, into the receiver's. */
gate column_gate(const column *c, slong case_index, int level, ulong path);

/* One thread's way through the gates of a column. */
typedef struct {
    const column *column;
    bool keeps_stages;
    int depth;   /* the levels that it goes through: at first all, and at least the shared */
    slice slice; /* of the outgoing row that is wanted */
    slong row_length, rows;
    void *scratch;
    const void *stage[MOST_TIMES + 1]; /* before each level, and after the last */
} gate_chain;

slong gate_chain_rows(int levels, int shared, bool keeps_stages);
bool gate_chain_init(gate_chain *w, const column *c, bool keeps_stages, slice part);
void gate_chain_clear(gate_chain *w);

/* The unshared spins take each `variant` in turn, from 0 to gate_chain_variants - 1, with the other arguments
   unchanged. Returns the path up to its depth, whose outgoing row is then gate_chain_row. */
ulong gate_chain_run(gate_chain *w, slong mark, slong case_index, ulong inherited_path, slong variant);

static inline slong gate_chain_variants(const gate_chain *w)
{
    return WORD(1) << (w->depth - w->column->shared);
}

static inline const void *gate_chain_row(const gate_chain *w)
{
    return w->stage[w->depth];
}

/* The products in walking through all variants of one row, for one slice. */
double walk_products(ulong own, ulong inherited, int slice_bits);

#endif
