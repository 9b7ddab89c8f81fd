/* The distribution, on its way from time 0. */
#ifndef SPINREF_ENGINE_MASTER_FORWARD_H
#define SPINREF_ENGINE_MASTER_FORWARD_H

#include "engine/master/run.h"

/* Keeps it at the times s, and answers the keys with one time. `spares` holds two vectors for each process.
 */
void run_forward(const master *M, const room *R, void *spares);

#endif
