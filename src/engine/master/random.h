/* Updates of a site that is drawn at random: the sum of a program's stages. */
#ifndef SPINREF_ENGINE_MASTER_RANDOM_H
#define SPINREF_ENGINE_MASTER_RANDOM_H

#include "engine/master/program.h"
#include "engine/master/room.h"

/* Fills the room's second vector with the chances that such an update leaves a state as it is. */
void random_prepare(const turn *t, const room *R, const weight_table *T);

/* One update, in a room that is so prepared. `out` is not `in`. */
void random_update(const turn *t, const room *R, void *out, const void *in);

/* As many as there are stages. It needs both of the room's vectors. */
void run_at_random(const turn *t, const room *R, const weight_table *T, void *out, const void *in);

#endif
