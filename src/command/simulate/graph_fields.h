/* The local fields of a graph, whose sites may have too many neighbours for a table of rules. */
#ifndef SPINREF_COMMAND_SIMULATE_GRAPH_FIELDS_H
#define SPINREF_COMMAND_SIMULATE_GRAPH_FIELDS_H

#include "command/simulate/rule.h"

/* After simulation_tabulate. */
graph_fields *graph_fields_new(const simulation *s);
void graph_fields_free(graph_fields *f);

/* 0 for a chain. */
double graph_fields_bytes(const model *m);

/* The field on a site in one replica of a block, and in all of them. */
local_field graph_field(const simulation *s, const uint64_t *spins, slong site, int lane, slong phase);
void graph_fields_of_site(local_field h[LANES], const simulation *s, const uint64_t *spins, slong site,
                          slong phase);

#endif
