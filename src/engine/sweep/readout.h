/* Closing two messages around one site, which gives the distribution of its path. */
#ifndef SPINREF_ENGINE_SWEEP_READOUT_H
#define SPINREF_ENGINE_SWEEP_READOUT_H

#include "engine/sweep/step.h"

typedef struct {
    ulong previous, own; /* the times held at the site that the near message comes from, and here */
    ulong responses;     /* the times s + 1 for which TG(t, s) is wanted */
    bool marked;         /* the near message, or on a tree the far one, carries the later spin of every key */
    bool flip_symmetric;
    int slice_bits;
} readout_shape;

typedef struct {
    const algebra *algebra;
    readout_shape shape;
    spin_order order; /* a mark is one more bit, above these */
    slong length, parts;
    /* The probabilities of the paths. Then, for each response, with a trial in place of the update at that
       time (dynamics.h): jointly with the event that it counts, and with the event that it does not. */
    void *probabilities;
} distribution;

/* The slices that must be read. The rest follow by flipping all spins. */
slong readout_slices(const readout_shape *shape);

/* Adds one slice to a distribution, which starts as {0}. Each slice has its own messages, and a rank adds
   the paths whose rows it holds. Failure shows in the workers' monitor. */
void readout_run(distribution *d, const weight_table *T, slong site, bool rightward,
                 const readout_shape *shape, slong slice_value, const message *near, const message *far,
                 const workers *c);

/* After the last slice: fills in the paths that follow by symmetry. */
void distribution_complete(distribution *d);
void distribution_clear(distribution *d);

/* Adds to the three masses of a key. */
void distribution_tally(const distribution *d, const row_key *key, void *masses);

/* Its `elements` leave out the messages. */
workload readout_measure(const model *m, const readout_shape *shape, slong keys, int threads);

#endif
