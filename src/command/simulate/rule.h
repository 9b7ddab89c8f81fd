/* The chances in a simulation: of an update, and of a draw of the disorder. */
#ifndef SPINREF_COMMAND_SIMULATE_RULE_H
#define SPINREF_COMMAND_SIMULATE_RULE_H

#include "command/simulate/simulation.h"

/* Fills in the members from `exponent` to `rules`. */
void simulation_tabulate(simulation *s);
void simulation_clear_tables(simulation *s);
double simulation_table_bytes(const simulation *s);

/* False if random entries make too many rules to keep. */
bool simulation_keeps_rules(const simulation *s);

/* Sets the s->kinds rules of a site among random entries. */
void simulation_rules(spin_rule *rules, const simulation *s, slong phase, slong entry, slong right_entry);

/* exp(beta k u), or at T = 0 a power of 2 that stands for it. */
void simulation_weight(arb_t weight, const simulation *s, const fmpz_t k, slong precision);

slong simulation_draw_entry(const simulation *s, random_stream *stream);

#endif
