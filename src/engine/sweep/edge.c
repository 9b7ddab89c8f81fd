#include "engine/sweep/edge.h"

bool edge_serves(const model *m)
{
    return m->tree && m->degrees.count == 1 && model_most_neighbours(m) > 0 && m->tree->class_count == 1 &&
           dynamics_has(m, SYMMETRIC_BONDS | INDEPENDENT_START) && !dynamics_has(m, FLIP_SYMMETRY);
}

void edge_read(distribution *d, const weight_table *T, const readout_shape *shape, const message *sent,
               const message *entering, const workers *c)
{
    const algebra *A = T->algebra;
    *d = (distribution){A, *shape, sent->columns, message_row_length(sent), 1, NULL};
    d->probabilities = workers_need(c, algebra_new(A, d->length));
    /* The rows that were sent are in the order of the columns that entered. */
    for (slong i = 0; d->probabilities && i < d->length && workers_go_on(c, i); i++) {
        const ulong path = path_of_index(&d->order, i);
        const void *row = message_row(A, entering, 0, path, NULL);
        void *sum = algebra_at(A, d->probabilities, i);
        for (slong j = 0; j < message_row_length(entering); j++)
            A->ops->addmul(A, sum, algebra_at(A, sent->data, j * message_pitch(sent) + i),
                           algebra_at(A, row, j), 1);
        if (shape->own & 1)
            A->ops->mul(A, sum, sum, weight_at(T, 0, SLOT_SPIN + (slong)(path & 1)), 1);
    }
}
