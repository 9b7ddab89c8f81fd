/* Continuous time, by uniformisation (docs/internals/continuous.md). One run of random updates serves several
   later times, each of which mixes it by its own law of the number of updates. */
#ifndef SPINREF_ENGINE_MASTER_LEAP_H
#define SPINREF_ENGINE_MASTER_LEAP_H

#include "engine/master/program.h"
#include "engine/master/room.h"

/* The length of a row [site][spin] of probabilities. */
static inline slong marginals_length(slong sites)
{
    return WORD(1) << FLINT_BIT_COUNT((ulong)(2 * sites - 1));
}

/* Where the result after some steps goes: the whole vector, or only its marginals. */
typedef struct {
    slong steps;
    void *out;
    bool is_whole;
} stop;

/* What a leap needs of a room's rows. */
enum { LEAP_ROOM = 3 * CHUNK };

/* For at most MOST_STOPS stops, by rising steps. It spoils `in`, and needs both of the room's vectors. */
void leap(const turn *t, const room *R, const errand *job, void *in, const stop *stops, int count);

#endif
