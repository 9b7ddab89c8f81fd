/* The master equation of a ring, one step at a time (docs/method.md, "The master equation").

   Layer 0 is the sites 0, 2, 4, ... and layer 1 the sites 1, 3, 5, ..., both modulo N; on an odd ring each is
   the whole ring. A step takes a vector over one layer's states to the other's, one site after another. */
#ifndef SPINREF_ENGINE_MASTER_LAYER_H
#define SPINREF_ENGINE_MASTER_LAYER_H

#include "engine/engine.h"

/* In a response an update gives way to a trial (dynamics.h), joined with the event that it counts or not. */
typedef enum { GATE_UPDATE, GATE_COUNTED, GATE_UNCOUNTED, GATE_KINDS } gate_kind;

typedef struct {
    const weight_table *table;
    int width; /* spins in a layer */
    slong states, phases;
    void *gates;
} layers;

static inline slong layer_width(slong sites)
{
    return sites % 2 ? sites : sites / 2;
}

/* The elements of the gates of one phase: eight for each layer, spin, kind and value of the first spin. */
static inline slong layer_gate_size(slong width)
{
    return 8 * (2 * width * GATE_KINDS * 2);
}

/* For the steps up to the time `horizon`. Returns false when out of memory. */
bool layers_init(layers *L, const weight_table *T, slong horizon);
void layers_clear(layers *L);

/* The bit of a state that holds this site. */
int layer_bit(const layers *L, int layer, slong site);

/* The distribution at time 0, into a vector of zeros. */
void layer_start(const layers *L, void *out, int layer);

/* The step of a distribution on layer `from` at `time`. The spin at `bit` of the new layer gets a gate of
   this kind. The three vectors are distinct. */
void layer_forward(const layers *L, void *out, const void *in, void *spare, int from, slong time, int bit,
                   gate_kind kind);

/* The transpose of that step without a trial: it takes conditional probabilities one step back. */
void layer_backward(const layers *L, void *out, const void *in, void *spare, int from, slong time);

static inline double layer_step_products(slong width)
{
    return 4 * (double)width * (double)(WORD(1) << width);
}

#endif
