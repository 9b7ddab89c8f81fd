/* Draws spins from Gibbs' or Peretto's state, directly and with no burn-in.
   See "Equilibrium" in docs/internals/simulation.md. */
#ifndef SPINREF_COMMAND_SIMULATE_GIBBS_H
#define SPINREF_COMMAND_SIMULATE_GIBBS_H

#include "command/simulate/simulation.h"

/* Call gibbs_free whatever the status. */
spinref_status gibbs_new(gibbs_state **state, const simulation *s, monitor *progress, spinref_error *error);
void gibbs_free(gibbs_state *state);

/* Takes the memory that could not be sized before gibbs_new. */
spinref_status gibbs_finish(gibbs_state *state, monitor *progress, spinref_error *error);

/* The room that gibbs_draw needs in `up`. */
slong gibbs_spin_count(const simulation *s);

/* How many rules a thread needs as scratch space for gibbs_draw. It may be 0. */
slong gibbs_scratch_length(const simulation *s);

double gibbs_shared_bytes(const simulation *s);

/* Estimated nanoseconds for one block. */
double gibbs_block_work(const simulation *s);

/* Sets up[i] for each site i of one replica, whose entries are read only if they are random. */
void gibbs_draw(bool *up, const simulation *s, const slong *entries, spin_rule *scratch,
                random_stream *stream);

#endif
