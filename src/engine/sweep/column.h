/* One site of the light cone, and the gates through which a message passes it (docs/internals/method.md, "The
 * sweep").
 */
#ifndef SPINREF_ENGINE_SWEEP_COLUMN_H
#define SPINREF_ENGINE_SWEEP_COLUMN_H

#include "engine/sweep/wide_gates.h"

typedef struct {
    const weight_table *table;
    const message *in;
    bool rightward; /* the message comes from the left */
    slong first_case, case_count;
    int weight_slot;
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

    /* On a tree instead of those. */
    site_role role;
    const message *beside; /* what the neighbours of a link send, but for the one that sends `in` */
    void *weights;         /* by case */
} column;

/* `slot` says which part of the start this site supplies. Returns false when out of memory. */
bool column_init(column *c, const weight_table *T, slong site, ulong own, const message *in, bool rightward,
                 int slot);

/* The same on a tree. `beside` is NULL unless the site is a link. */
bool column_init_on_tree(column *c, const weight_table *T, site_role role, ulong own, const message *in,
                         const message *beside);
void column_clear(column *c);

/* The chance of a case's draws. */
static inline const void *column_weight(const column *c, slong case_index)
{
    return c->weights ? algebra_at(c->table->algebra, c->weights, case_index - c->first_case)
                      : weight_at(c->table, case_index, c->weight_slot);
}

static inline slong incoming_class(const column *c, slong case_index)
{
    return c->rightward ? left_class(c->table, case_index) : right_class(c->table, case_index);
}

static inline slong outgoing_class(const column *c, slong case_index)
{
    const tree *t = c->table->model->tree;
    return t              ? t->cases[case_index].inner_class
           : c->rightward ? right_class(c->table, case_index)
                          : left_class(c->table, case_index);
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
    wide_gates wide;                   /* on a tree, in place of all stages but the last */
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

/* On a tree, the work for one inherited path, with all its cases and variants. */
static inline workload walk_on_tree(const tree *t, site_role role, ulong own, ulong inherited, bool closes)
{
    return wide_gates_measure(t, role, count_of(own >> 1), ldexp(1, count_of(own & ~inherited)), closes);
}

#endif
