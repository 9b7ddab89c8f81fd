#include "engine/collocation/window.h"

/* One for each sublattice, and one for the keys that span both. */
enum { SPANNING = 2, SORTS = 3 };

spin_set spins_at(role site, ulong times)
{
    spin_set spins = 0;
    for (; times; times &= times - 1)
        spins |= spin_at(site, __builtin_ctzl(times));
    return spins;
}

bool window_answers(const window *w, const row_key *key)
{
    return w->sort == (!w->alternates || spans_sublattices(key) ? SPANNING : key->t % 2);
}

static ulong times_up_to(const window *w, slong t)
{
    ulong times = 0;
    for (; t >= 0; t -= 1 + w->alternates)
        times |= UWORD(1) << t;
    return times;
}

static slong run_length(const row_key *keys, slong count)
{
    slong n = group_length(keys, count);
    while (keys->r == 0 && n < count && keys[n].r == 0)
        n++;
    return n;
}

static void gather_times(window *w)
{
    for (const row_key *key = w->keys; key < w->keys + w->count; key++)
        if (window_answers(w, key)) {
            w->source |= times_up_to(w, source_time(key));
            *(w->r ? &w->target : &w->source) |= times_up_to(w, key->t);
            w->responses |= (ulong)(key->observable == OBS_TG) << source_time(key);
        }
}

bool next_window(window *w, const model *m, const row_key *keys, slong count)
{
    do {
        const int sort = w->keys ? (w->sort + 1) % SORTS : 0;
        const row_key *first = !w->keys ? keys : sort ? w->keys : w->keys + w->count;
        if (first == keys + count)
            return false;
        *w = (window){first,
                      run_length(first, keys + count - first),
                      sort,
                      !dynamics_sees_own_spin(m),
                      .strands = m->start == START_PERETTO && sort == SPANNING ? 2 : 1,
                      .r = first->r};
        gather_times(w);
    } while (!w->source);
    return true;
}

static ulong seen_from(ulong times, slong distance)
{
    return FLINT_ABS(distance) < FLINT_BITS ? times >> FLINT_ABS(distance) : 0;
}

ulong window_times(const window *w, slong offset)
{
    return seen_from(w->source, offset) | seen_from(w->target, offset - w->r);
}

slong window_sites(const window *w, hand h)
{
    const slong of_source = (slong)FLINT_BIT_COUNT(w->source) - 1;
    const slong of_target = w->r ? (slong)FLINT_BIT_COUNT(w->target) - 1 + offset_on(h, w->r) : 0;
    return FLINT_MAX(FLINT_MAX(of_source, of_target), 1);
}

/* With two strands, the spins of time 0 belong to each in turn. */
spin_set strand_spin(const window *w, role site, slong offset, int strand)
{
    const bool is_seen = (window_times(w, offset) & 1) && wrap(offset, w->strands) == strand;
    return spin_at(site, is_seen ? 0 : -1 - strand);
}

spin_set strand_spins(const window *w, role site, slong offset)
{
    return strand_spin(w, site, offset, 0) | strand_spin(w, site, offset, w->strands - 1);
}

spin_set message_spins(const window *w, slong offset)
{
    const slong inner = offset + (offset < 0 ? 1 : -1);
    return spins_at(OWN, window_times(w, inner) >> 1) | spins_at(INNER, window_times(w, offset) >> 1) |
           strand_spins(w, INNER, inner);
}
