/* The master equation of a ring, one step at a time (docs/method.md, "The master equation").

   Layer 0 is the sites 0, 2, 4, ... and layer 1 the sites 1, 3, 5, ..., both modulo N; on an odd ring each is
   the whole ring. A step takes a vector over one layer's states to the other's, one site after another.
   Without separate sublattices there is only layer 0, which is all sites in order, and whole.h takes the
   step. */
#ifndef SPINREF_ENGINE_MASTER_LAYER_H
#define SPINREF_ENGINE_MASTER_LAYER_H

#include "engine/engine.h"
#include "engine/master/gates.h"

typedef struct {
    const weight_table *table;
    bool whole; /* the sublattices are not separate */
    int width;  /* spins in a layer */
    slong states, phases, gate_size;
    double step_products;
    void *gates;
} layers;

static inline bool layer_is_whole(const model *m)
{
    return !dynamics_has(m, SEPARATE_SUBLATTICES);
}

static inline slong layer_width(const model *m)
{
    return m->sites % 2 || layer_is_whole(m) ? m->sites : m->sites / 2;
}

/* The elements of the gates of one phase. */
slong layer_gate_size(const model *m);

/* The products and calls of one step. */
workload layer_step_work(const model *m);

/* For the steps up to the time `horizon`. Returns false when out of memory. */
bool layers_init(layers *L, const weight_table *T, slong horizon);
void layers_clear(layers *L);

/* The bit of a state that holds this site. */
int layer_bit(const layers *L, int layer, slong site);

/* The distribution at time 0, into a vector of zeros. */
void layer_start(const layers *L, void *out, int layer);

/* The step of a distribution on layer `from` at `time`. The spin at `bit` of the new layer gets a gate of
   this kind. `spare` is one vector, or three for a whole ring. All vectors are distinct. */
void layer_forward(const layers *L, void *out, const void *in, void *spare, int from, slong time, int bit,
                   gate_kind kind);

/* The transpose of that step without a trial: it takes conditional probabilities one step back. */
void layer_backward(const layers *L, void *out, const void *in, void *spare, int from, slong time);

#endif
