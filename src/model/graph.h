/* The couplings of a sample on any graph (docs/graphs.md). */
#ifndef SPINREF_MODEL_GRAPH_H
#define SPINREF_MODEL_GRAPH_H

#include "base/flint.h"
#include "base/job.h"

/* As it was listed, but with low <= high. If they are equal, it is that site's self-coupling. */
typedef struct {
    slong low, high;
    fmpq up;   /* with which `high` feels `low` */
    fmpq down; /* with which `low` feels `high` */
} edge;

/* Another site that a site feels. Its strength is not 0. */
typedef struct {
    slong source;
    const fmpq *strength;
    fmpz units; /* the strength over u */
} coupling;

typedef struct {
    slong sites, edge_count;
    edge *edges;  /* sorted */
    slong *first; /* site i has the couplings from first[i] to first[i + 1], by rising source */
    coupling *couplings;
    fmpq *own; /* by site: the self-coupling of its edge */
    bool is_symmetric, has_self_couplings;
    /* Two colours, 0 for the lowest site of each component, that no edge between two sites has at both ends.
       NULL if there is an odd cycle. */
    bool *colour;
} graph;

/* Reads --graph. `sites` is 0 unless the fields have fixed it. Free it either way. */
spinref_status graph_parse(graph **parsed, spinref_job *job, slong sites);
void graph_free(graph *g);

/* The memory that reading this list takes. */
double graph_bytes(const char *list);

/* NULL if the two sites are not joined. */
const edge *graph_edge(const graph *g, slong a, slong b);

/* For a graph without colours: refuses `what`, and names an odd cycle. */
spinref_status graph_refuse_odd_cycle(const graph *g, const char *what, spinref_error *error);

#endif
