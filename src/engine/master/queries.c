#include "engine/master/queries.h"

#include <stdlib.h>

static int compare_pairs(const void *first, const void *second)
{
    const query *a = first, *b = second;
    if (a->target != b->target)
        return a->target < b->target ? -1 : 1;
    if (a->key->site != b->key->site)
        return a->key->site - b->key->site;
    return a->key->s != b->key->s ? a->key->s - b->key->s : (int)a->key->observable - (int)b->key->observable;
}

static int compare_times(const void *first, const void *second)
{
    return ((const query *)first)->key->t - ((const query *)second)->key->t;
}

bool needs_trial(const target *end, const query *q)
{
    return trial_of(q->key) != GATE_UPDATE && (q == end->first || compare_pairs(q, q - 1));
}

static void number_slots(slots *s, slong length)
{
    for (slong i = 0; i < length; i++)
        s->of[i] = s->of[i] ? s->count++ : UNUSED;
}

static void list_targets(queries *Q)
{
    for (const query *q = Q->pairs; q < Q->pairs + Q->pair_count; q++) {
        if (q == Q->pairs || q->target != q[-1].target)
            Q->targets[Q->target_count++] = (target){.first = q};
        target *last = Q->targets + Q->target_count - 1;
        *last = (target){last->first, q + 1, FLINT_MAX(last->t, q->key->t),
                         FLINT_MAX(last->reach, lag_of(Q, q->key))};
        Q->response_steps += needs_trial(last, q);
        Q->trials |= 1U << trial_of(q->key);
    }
    for (slong i = 0; i < Q->target_count; i++)
        Q->backward_steps += Q->targets[i].reach;
}

bool queries_init(queries *Q, const model *m, const row_key *keys, slong count)
{
    const slong end = observations_end(&m->observations);
    *Q = (queries){m, process_count(m), .horizon = end, .last_time = end};
    for (slong i = 0; i < count; i++)
        Q->horizon = FLINT_MAX(Q->horizon, keys[i].t);
    const slong length = Q->horizon + 1, period = m->observations.count ? length : m->period;
    Q->pairs = malloc((size_t)count * sizeof(query));
    Q->targets = calloc((size_t)FLINT_MIN(count, 2 * m->sites * period), sizeof(target));
    Q->times.of = calloc(4 * (size_t)length, sizeof(slong));
    if (!Q->pairs || !Q->targets || !Q->times.of)
        return false;
    Q->lags.of = Q->times.of + length;
    Q->before_the_end.of = Q->lags.of + length;
    Q->observed.of = Q->before_the_end.of + length;
    for (slong i = 0; i < m->observations.count; i++)
        Q->observed.of[m->observations.items[i].time] = 1;
    for (const row_key *key = keys; key < keys + count; key++) {
        Q->last_time = FLINT_MAX(Q->last_time, key->s);
        Q->before_the_end.of[key->t] |= key->t < end && key->observable != OBS_Z;
        if (observable_has_one_time(key->observable)) {
            Q->pairs[count - ++Q->single_count] = (query){0, key};
            continue;
        }
        const slong site = key_partner(m, key);
        Q->pairs[Q->pair_count++] =
            (query){spin_of(site, layer_of(Q, site, key->t)) * period + key->t % period, key};
        Q->times.of[key->s] = Q->lags.of[lag_of(Q, key)] = 1;
    }
    Q->singles = Q->pairs + Q->pair_count;
    number_slots(&Q->times, length);
    number_slots(&Q->lags, length);
    number_slots(&Q->before_the_end, length);
    number_slots(&Q->observed, length);
    qsort(Q->pairs, (size_t)Q->pair_count, sizeof(query), compare_pairs);
    qsort(Q->singles, (size_t)Q->single_count, sizeof(query), compare_times);
    list_targets(Q);
    return true;
}

void queries_clear(queries *Q)
{
    free(Q->pairs);
    free(Q->targets);
    free(Q->times.of);
}
