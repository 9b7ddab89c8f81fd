/* The plan of one sweep: which spins of which sites a set of keys depends on (docs/internals/method.md, "The
   sweep").

   A cone ends at the source, the site of the earlier spins. If r is not 0 its keys share one later spin, the
   target, which the near message carries as a mark. Offsets count from the source towards the target, so the
   near side is +1 and the far side -1. */
#ifndef SPINREF_ENGINE_SWEEP_CONE_H
#define SPINREF_ENGINE_SWEEP_CONE_H

#include "engine/sweep/readout.h"

/* A run of keys needs a cone for each sublattice, and one for the keys that span both. Where the sublattices
   are not separate, the first cone holds all times and answers all keys. */
enum { CONE_SORTS = 3 };

/* The properties of the dynamics by which a cone saves work. */
typedef struct {
    bool sublattices, mirror, flip, translation;
    bool signs; /* the model is a folded one (signs.h) */
    bool tree;  /* it has the messages of one, and no slices */
    bool edge;  /* edge_serves */
} savings;

typedef struct {
    const row_key *keys;
    slong count, answered;
    int sort;
    bool sublattices;
    slong distance;
    ulong target;
    bool on_tree;
    bool mirrored; /* the far message equals the near one */
    bool mixed;    /* each message is mixed over the sign of its bond */
    readout_shape source;
    /* The same for the keys of the other sublattice, if they end one step earlier. They are read from the
       messages that enter the source's neighbours. Else it holds no times. */
    readout_shape shorter;
    slong shorter_answered;
    bool reads_edge; /* they are read from that message and the last one instead */
    int rank, ranks; /* among which the messages are sharded; 0 and 1 at first */
} cone;

/* The keys from the first on that share their cones: those of one site, r and t, or, if r is 0, of any t. */
slong cone_run_length(const row_key *keys, slong count);

/* Returns whether any key is of this sort, and needs a cone of its own. */
bool cone_init(cone *k, const row_key *keys, slong count, int sort, savings allowed);

/* Whether the key is read at the source, or from the shorter shape. */
bool cone_answers(const cone *k, const row_key *key, bool shorter);

static inline slong cone_sides(const cone *k)
{
    return k->mirrored ? 1 : 2;
}

/* The times held at a site. */
ulong cone_times(const cone *k, slong offset);

/* On a tree, the cone whose last message is that of the neighbours of this site that are off the path. */
cone cone_beside(const cone *k, slong offset);

/* The offset at which a side's sweep begins; never 0. */
slong cone_outermost(const cone *k, slong side);

/* Mixing needs the slice of the negated paths at the same time, unless the message is symmetric. */
static inline slong cone_slices_at_once(const cone *k)
{
    return k->mixed && k->source.slice_bits && (!k->source.flip_symmetric || k->source.marked) ? 2 : 1;
}

/* The source's neighbours make their messages one slice at a time. */
step_shape cone_step(const cone *k, slong offset, slong slice_value);

/* The elements to set aside for the message that leaves a site. */
double cone_message_room(const cone *k, const model *m, slong offset);

/* And for the exchanges of all steps. */
double cone_box_room(const cone *k, const model *m, int threads);

/* Its `elements` leave out the messages and boxes, which need *room. The second leaves out the readouts. */
workload cone_measure(const cone *k, const model *m, int threads, double *room);
workload cone_measure_steps(const cone *k, const model *m, int threads, double *room);

#endif
