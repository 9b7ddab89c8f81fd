/* The spins on which some keys depend, site by site. Offsets count from the source, the site of the earlier
   spins, to the right. Where r is not 0, the keys share their later spin, the target. */
#ifndef SPINREF_ENGINE_COLLOCATION_WINDOW_H
#define SPINREF_ENGINE_COLLOCATION_WINDOW_H

#include "engine/collocation/factor.h"
#include "engine/collocation/medium.h"
#include "engine/engine.h"

/* A site's place in a spin_set. The message that leaves one site, moved down by one role, enters the next.
   The source sees its left neighbour as OUTER and its right one as FACING. */
typedef enum { FACING, OUTER, OWN, INNER } role;

/* Above its times, the earliest highest, a site has a spin for each strand that no time stands for. */
enum { MOST_STRANDS = 2, LATEST_TIME = SITE_BITS - MOST_STRANDS - 1 };

static inline spin_set spin_at(role site, slong time)
{
    return (spin_set)1 << (SITE_BITS * (slong)site + LATEST_TIME - time);
}

static inline spin_set all_spins_of(role site)
{
    return (spin_set)UINT32_MAX << SITE_BITS * (slong)site;
}

/* Bit t of `times` stands for the time t. */
spin_set spins_at(role site, ulong times);

typedef struct {
    const row_key *keys; /* a run, of which it answers those of its sort */
    slong count;
    int sort;
    bool alternates; /* a spin depends on every second time of its own site */
    int strands;     /* the independent Ising chains of the start that it meets */
    slong r;
    ulong source, target; /* the times on which those two depend at their own sites */
    ulong responses;      /* the times whose updates are changed */
} window;

/* Goes through the windows that answer the keys, none later than LATEST_TIME. Start from {0}. */
bool next_window(window *w, const model *m, const row_key *keys, slong count);

bool window_answers(const window *w, const row_key *key);

ulong window_times(const window *w, slong offset);

/* The sites that a side passes: at least one. */
slong window_sites(const window *w, hand h);

static inline slong offset_on(hand h, slong sites)
{
    return h == LEFT ? -sites : sites;
}

/* The spin that a strand has at a site, and those of all strands. They are the site's highest. */
spin_set strand_spin(const window *w, role site, slong offset, int strand);
spin_set strand_spins(const window *w, role site, slong offset);

/* Those of the message that leaves a site, as OWN and INNER. */
spin_set message_spins(const window *w, slong offset);

#endif
