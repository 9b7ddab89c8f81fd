/* Sweeps one side of a window, from its edge to the source (docs/internals/collocation.md, "The sweep"). */
#ifndef SPINREF_ENGINE_COLLOCATION_MESSAGE_H
#define SPINREF_ENGINE_COLLOCATION_MESSAGE_H

#include "engine/collocation/gates.h"
#include "engine/collocation/side.h"

/* For each point, a factor over the spins of the sender, as OUTER, and of the receiver, as OWN. It holds the
   probability of the bond, and the sign of the target once that is passed. */
typedef struct {
    const side *side;
    spin_set spins;
    arb_mat_t rows;
} message;

/* The message that enters the source from the side `h`. The sites there look as those of `s` do. */
void message_sweep(message *out, const window *w, hand h, const side *s, const weight_table *T,
                   const workers *crew);
void message_free(message *m, const workers *crew);

/* The chances [+1, -1] of a spin whose field has these odds. */
void spin_chances(arb_ptr chances, const arb_t odds, slong precision);

/* The products for one case of the site at this offset, with so many nodes before it and behind it. Raises
 *columns to the balls that it holds for each point. */
double message_products(const window *w, slong offset, double outer, double inner, double *columns);

#endif
