/* What the steps of the master equation are made of. */
#ifndef SPINREF_ENGINE_MASTER_GATES_H
#define SPINREF_ENGINE_MASTER_GATES_H

#include "engine/weights.h"

/* In a response an update gives way to a trial (dynamics.h), joined with the event that it counts or not. */
typedef enum { GATE_UPDATE, GATE_COUNTED, GATE_UNCOUNTED, GATE_KINDS } gate_kind;

/* Sets the block [spin][a][b] of the chances that such a gate gives a site whose spin was `own`. */
static inline void gate_chances(void *block, const weight_table *T, slong site, slong phase, int own,
                                gate_kind kind)
{
    const algebra *A = T->algebra;
    for (int spin = 0; spin < 2; spin++) {
        void *row = algebra_at(A, block, 4L * spin);
        if (kind == GATE_UPDATE)
            A->ops->copy(A, row, update_row(T, site, phase, own, spin), 4);
        else
            weights_response(row, T, site, phase, own, spin, kind == GATE_COUNTED);
    }
}

#endif
