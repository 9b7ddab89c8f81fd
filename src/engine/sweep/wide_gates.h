/* The gates of a site of a tree (docs/internals/trees.md, "Wide gates"). Each turns the summed pull at one
   time into the receiver's spin. */
#ifndef SPINREF_ENGINE_SWEEP_WIDE_GATES_H
#define SPINREF_ENGINE_SWEEP_WIDE_GATES_H

#include "engine/sweep/pulls.h"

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

/* One thread's memory. */
typedef struct {
    pull_sums sums;
    bool sends; /* a message, so that its first gate holds the chance of the site's hidden spin */
    slong widest, size;
    void *elements;
    const void *matrices[MOST_TIMES]; /* for each digit, [pull][receiver's spin] */
    void *first_gate, *neighbours;
    void *half_way; /* the sum after the high digits' gates, transposed */
    void *row, *spare, *far, *far_lines, *stages;
    scaled_row *terms;

    /* Of the last run. */
    const void *sum;
    pull_layout layout;
} wide_gates;

/* The messages are as for pull_sums_init. Returns false when out of memory; clear it either way, or if it is
   {0}. */
bool wide_gates_init(wide_gates *w, const weight_table *T, const message *plain, const message *marked,
                     bool sends);
void wide_gates_clear(wide_gates *w);

/* The row over the receiver's paths. `inherited` is the part of the path on which the messages depend. Unless
   `is_new`, only the two latest spins of the path have changed since the last run. */
const void *wide_gates_run(wide_gates *w, slong case_index, slong mark, ulong inherited, ulong path,
                           bool is_new);

/* Closes the last run with a far row. For each gate that ends at one of these times, it finds the
   distribution [pull][far spin] that the gate sees. */
void wide_gates_close(wide_gates *w, const void *far_row, ulong times);
const void *wide_gates_neighbours(const wide_gates *w, int time);

/* For one inherited path: all cases of a role, and so many variants of the path. */
workload wide_gates_measure(const tree *t, site_role role, int digits, double variants, bool closes);

#endif
