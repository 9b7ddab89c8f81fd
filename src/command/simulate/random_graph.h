/* A large random graph with the degrees of a tree, which stands in for it. Site i is bit i mod 64 of word
   i / 64. See "Trees" in docs/internals/simulation.md. */
#ifndef SPINREF_COMMAND_SIMULATE_RANDOM_GRAPH_H
#define SPINREF_COMMAND_SIMULATE_RANDOM_GRAPH_H

#include "command/simulate/simulation.h"

/* Refuses what such graphs cannot give. After the simulation is laid out. */
spinref_status random_graph_admit(const simulation *s, spinref_error *error);

/* The mean number of sites within so many edges of one that was reached along an edge. */
double random_graph_cone(const model *m, slong steps);

double random_graph_bytes(const simulation *s);

/* Estimated nanoseconds to draw one, and for one step on it. */
double random_graph_draw_work(const simulation *s);
double random_graph_step_work(const simulation *s);

/* One thread's memory. */
typedef struct random_graph random_graph;

/* NULL when out of memory. */
random_graph *random_graph_new(const simulation *s, const pacer *pace);
void random_graph_free(random_graph *g);

/* Draws the edges, their bonds, the fields, and as many paths of each length as there are sites. */
void random_graph_draw(random_graph *g, random_stream *stream);

/* One parallel step. Unless it is NULL, `counted` gets the new spins that count in the response. */
void random_graph_update(uint64_t *next, uint64_t *counted, const uint64_t *now, const random_graph *g,
                         slong time, random_stream *updates, random_stream *second_draws);

/* The terms later * earlier over the paths of r > 0 edges: all, or those whose first site is in `counted`. */
term_count random_graph_count(const random_graph *g, slong r, const uint64_t *later, const uint64_t *earlier,
                              const uint64_t *counted);

#endif
