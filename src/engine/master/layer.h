/* The master equation of a ring, one step at a time (docs/method.md, "The master equation").

   Layer 0 is the sites 0, 2, 4, ... and layer 1 the sites 1, 3, 5, ..., both modulo N; on an odd ring each is
   the whole ring. A step takes a vector over one layer's states to the other's, one site after another. */
#ifndef SPINREF_ENGINE_MASTER_LAYER_H
#define SPINREF_ENGINE_MASTER_LAYER_H

#include "engine/engine.h"

/* An update may be joined with the event that drawing the spin again would change it, or would not. */
typedef enum { UPDATE_PLAIN, UPDATE_CHANGED, UPDATE_UNCHANGED, UPDATE_KINDS } update_kind;

typedef struct {
    const weight_table *table;
    int width; /* spins in a layer */
    slong states;
    void *gates;
} layers;

static inline slong layer_width(slong sites)
{
    return sites % 2 ? sites : sites / 2;
}

/* Returns false when out of memory. */
bool layers_init(layers *L, const weight_table *T);
void layers_clear(layers *L);

/* The bit of a state that holds this site. */
int layer_bit(const layers *L, int layer, slong site);

/* The distribution at time 0, into a vector of zeros. */
void layer_start(const layers *L, void *out, int layer);

/* A step of a distribution on layer `from`. The spin at `bit` of the new layer gets an update of this kind.
   The three vectors are distinct. */
void layer_forward(const layers *L, void *out, const void *in, void *spare, int from, int bit,
                   update_kind kind);

/* The transpose of the plain step from layer `from`: it takes conditional probabilities one step back. */
void layer_backward(const layers *L, void *out, const void *in, void *spare, int from);

static inline double layer_step_products(slong width)
{
    return 4 * (double)width * (double)(WORD(1) << width);
}

#endif
