/* The chances in a simulation: of an update, and of a draw of the disorder. */
#ifndef SPINREF_COMMAND_SIMULATE_RULE_H
#define SPINREF_COMMAND_SIMULATE_RULE_H

#include "command/simulate/simulation.h"

/* A local field h. It is summed exactly, so that a tie is a tie at any temperature. */
typedef struct {
    int sign;
    double barrier; /* 2 beta |h| */
} local_field;

/* For h = k u, and one of the simulation's two exponents. */
local_field local_field_of(const arf_t exponent, const fmpz_t k);

/* W(+1 | h). */
chance chance_up(local_field h);

/* For a spin that sees its own past. */
typedef struct {
    chance up;
    chance counted[2]; /* in a response, by the new spin */
} own_chances;

own_chances own_chances_of(const simulation *s, local_field h, int own);

/* Fills in the members from `exponent` to `rules`. */
void simulation_tabulate(simulation *s);
void simulation_clear_tables(simulation *s);
double simulation_table_bytes(const simulation *s);

/* False on a graph or a tree, and if random entries make too many rules to keep. */
bool simulation_keeps_rules(const simulation *s);

/* Sets the s->kinds rules of a site among random entries. */
void simulation_rules(spin_rule *rules, const simulation *s, slong phase, slong entry, slong right_entry);

/* exp(beta k u) for the start, or at T = 0 a power of 2 that stands for it. */
void simulation_weight(arb_t weight, const simulation *s, const fmpz_t k, slong precision);

slong simulation_draw_entry(const simulation *s, random_stream *stream);

#endif
