/* Gibbs' or Peretto's state of a graph. Its spins are summed out one by one, and then drawn in the reverse
   order, each given its scope. */
#ifndef SPINREF_COMMAND_SIMULATE_GIBBS_GRAPH_H
#define SPINREF_COMMAND_SIMULATE_GIBBS_GRAPH_H

#include "command/simulate/elimination.h"
#include "command/simulate/simulation.h"

typedef struct gibbs_graph gibbs_graph;

/* Finds the order, or refuses the graph. Call gibbs_graph_free whatever the status. */
spinref_status gibbs_graph_new(gibbs_graph **created, const simulation *s, monitor *progress,
                               spinref_error *error);
void gibbs_graph_free(gibbs_graph *g);

/* With NULL, only what gibbs_graph_new takes. */
double gibbs_graph_bytes(const gibbs_graph *g, const model *m);

/* Does the sums. The monitor says whether it failed. */
void gibbs_graph_tabulate(gibbs_graph *g, monitor *progress);

/* `up` has room for elimination_spin_count spins, of which the first are the sites. */
void gibbs_graph_draw(bool *up, const gibbs_graph *g, random_stream *stream);

#endif
