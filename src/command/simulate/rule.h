/* The chances in a simulation: of an update, and of a draw of the disorder. */
#ifndef SPINREF_COMMAND_SIMULATE_RULE_H
#define SPINREF_COMMAND_SIMULATE_RULE_H

#include "command/simulate/simulation.h"

/* Fills in the members from `exponent` to `rules`. */
void simulation_tabulate(simulation *s);

/* The update of a site, given its left and right neighbours. */
spin_rule simulation_rule(const simulation *s, slong entry, slong right_entry);

slong simulation_draw_entry(const simulation *s, random_stream *stream);

#endif
