/* Peretto's state with a self-coupling, which joins its two chains into a ladder. A rung is a site's spins at
   two successive times, and has four states. See "Equilibrium" in docs/internals/simulation.md. */
#ifndef SPINREF_COMMAND_SIMULATE_LADDER_H
#define SPINREF_COMMAND_SIMULATE_LADDER_H

#include "command/simulate/simulation.h"

/* For each site. One more draws the rung before the first. */
enum { LADDER_RULES = 16 };

typedef struct ladder ladder;

/* False if an infinite chain is correlated over too long a way. Call ladder_free either way. `end_links` is
   how many further links a replica draws for the two halves of such a chain. */
bool ladder_new(ladder **created, slong *end_links, const simulation *s);
void ladder_free(ladder *l);

/* As gibbs_draw. */
void ladder_draw(bool *up, const ladder *l, const simulation *s, const slong *entries, spin_rule *scratch,
                 random_stream *stream);

#endif
