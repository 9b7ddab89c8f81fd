/* One time step of a block of spins. */
#ifndef SPINREF_COMMAND_SIMULATE_UPDATE_H
#define SPINREF_COMMAND_SIMULATE_UPDATE_H

#include "command/simulate/simulation.h"

/* The spins that lie `laps` times the length of the array further along than those of `word`. */
static inline uint64_t lapped(const simulation *s, uint64_t word, slong laps)
{
    return s->packing == PACK_SITES ? rotate_left(word, -(uint64_t)laps) : word;
}

typedef struct {
    slong phase; /* of the drive */
    const spin_rule
        *rules; /* of a chain: by word, bit and kind if they are random, or else by site and kind */
} step_rules;

/* Not in place. */
void update_spins(uint64_t *next, const uint64_t *now, const simulation *s, step_rules step,
                  random_stream *stream);

/* Draws which spins of a parallel step from `now` to `next` count in the response. */
void update_counted(uint64_t *counted, const uint64_t *now, const uint64_t *next, const simulation *s,
                    step_rules step, random_stream *stream);

#endif
