/* Joins the two messages at the source, and reads off the observables. */
#ifndef SPINREF_ENGINE_COLLOCATION_SOURCE_H
#define SPINREF_ENGINE_COLLOCATION_SOURCE_H

#include "engine/collocation/message.h"

/* Adds to the value of each key that the window answers. `values` go with the window's keys. */
void source_read(arb_ptr values, const window *w, const message *left, const message *right,
                 const weight_table *T, const workers *crew);

/* For one case, with so many nodes on the two sides. Sets *room to the balls that a thread holds. */
double source_products(const window *w, double left, double right, double *room);

#endif
