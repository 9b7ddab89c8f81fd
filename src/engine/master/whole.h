/* A step of the master equation where the sublattices are not separate: a spin sees its own past, or the
   spins are updated one at a time. Bit i of a state is site i (docs/method.md, "The master equation"). */
#ifndef SPINREF_ENGINE_MASTER_WHOLE_H
#define SPINREF_ENGINE_MASTER_WHOLE_H

#include "engine/engine.h"
#include "engine/master/gates.h"

typedef struct {
    bool backward; /* the transpose */
    int site;      /* whose gate is of this kind; only parallel updates have any but GATE_UPDATE */
    gate_kind kind;
} step_request;

/* The elements of the gates of one phase. */
slong whole_gate_size(slong sites);

/* The products and calls of one step. */
workload whole_step_work(const model *m);

/* Fills that many zeros with the gates of this phase. Returns false when out of memory. */
bool whole_fill_gates(void *gates, const weight_table *T, slong phase);

/* `gates` are those of the step's phase, and `spares` is three vectors. All vectors are distinct. */
void whole_step(const weight_table *T, const void *gates, void *out, const void *in, void *spares,
                step_request step);

#endif
