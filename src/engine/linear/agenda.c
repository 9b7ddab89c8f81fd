#include "engine/linear/agenda.h"

#include <stdlib.h>

#include "engine/linear/glauber.h"
#include "engine/linear/jumps.h"

static int compare_times(const row_key *a, const row_key *b)
{
    const int means_first = (b->observable == OBS_M) - (a->observable == OBS_M);
    return means_first ? means_first : a->s != b->s ? a->s - b->s : (a > b) - (a < b);
}

static int by_time(const void *a, const void *b)
{
    return compare_times(*(const row_key *const *)a, *(const row_key *const *)b);
}

static int by_distance_and_time(const void *first, const void *second)
{
    const row_key *a = *(const row_key *const *)first, *b = *(const row_key *const *)second;
    return a->r != b->r ? a->r - b->r : compare_times(a, b);
}

key_run agenda_of(const errand *job)
{
    const key_run all = {malloc((size_t)job->count * sizeof(const row_key *)), job->count};
    for (slong i = 0; all.keys && i < all.count; i++)
        all.keys[i] = job->keys + i;
    if (all.keys)
        qsort(all.keys, (size_t)all.count, sizeof(const row_key *),
              needs_pairs(job->model, 1) ? by_distance_and_time : by_time);
    return all;
}

static key_run take(key_run *rest, slong count)
{
    const key_run first = {rest->keys, count};
    *rest = (key_run){rest->keys + count, rest->count - count};
    return first;
}

key_run take_round(key_run *rest, const model *m)
{
    const row_key *first = rest->keys[0];
    slong n = 1;
    while (n < rest->count && (rest->keys[n]->observable == OBS_M) == (first->observable == OBS_M) &&
           (!needs_pairs(m, 1) || rest->keys[n]->r == first->r))
        n++;
    return take(rest, n);
}

key_run take_time(key_run *rest)
{
    slong n = 1;
    while (n < rest->count && rest->keys[n]->s == rest->keys[0]->s)
        n++;
    return take(rest, n);
}

int32_t *lags_of(const outline *o, key_run round)
{
    int32_t *needed_until = calloc((size_t)o->horizon + 1, sizeof *needed_until);
    for (slong i = 0; needed_until && i < round.count; i++)
        needed_until[lag_of(o->model, round.keys[i])] = round.keys[i]->s + 1;
    return needed_until;
}

slong kernel_reach(const outline *o, slong lag)
{
    return is_glaubers(o) ? glauber_reach(o, lag) : reach_in(o, lag);
}

slong pairs_reach(const outline *o, slong s)
{
    const slong left = o->horizon - s;
    const bool is_stepped = !is_glaubers(o) && !keeps_its_pairs(o);
    return o->distance + NEIGHBOURS + kernel_reach(o, is_stepped ? 2 * left : left);
}

slong pairs_rows(const outline *o, const row_key *key)
{
    if (!needs_pairs(o->model, key->r))
        return o->cell;
    return is_glaubers(o) ? 3 : 2 * (o->distance + NEIGHBOURS + o->horizon) + 1;
}
