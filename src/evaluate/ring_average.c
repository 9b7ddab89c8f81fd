/* Site i of a draw is site 0 of its rotation, so one sample serves for each class of rotations. It may serve
   for their mirror images too (docs/internals/shortcuts.md, "Rotation"). Where the dynamics does not turn
   with the ring, every draw is run, and its sites are averaged. */
#include "evaluate/ring_average.h"

#include <math.h>
#include <stdlib.h>

#include "arith/team_add.h"
#include "evaluate/computation.h"
#include "evaluate/moments.h"
#include "evaluate/sharing.h"

/* The least rotation of a draw, and the number of its distinct rotations. Or any draw, and all its sites. */
typedef struct {
    slong draw[MOST_RING_SITES];
    slong period; /* 0 after the last */
} necklace;

/* The algorithm of Fredricksen, Kessler and Maiorana. */
static void next_necklace(necklace *n, slong sites, slong entries)
{
    do {
        n->period = sites;
        while (n->period && n->draw[n->period - 1] == entries - 1)
            n->period--;
        if (!n->period)
            return;
        n->draw[n->period - 1]++;
        for (slong i = n->period; i < sites; i++)
            n->draw[i] = n->draw[i - n->period];
    } while (sites % n->period);
}

/* The sign of the least rotation of the reversed draw, less the draw. */
static int compare_with_image(const necklace *n, slong sites)
{
    int least = 1;
    for (slong start = 0; start < n->period && least >= 0; start++) {
        slong i = 0;
        while (i < sites && n->draw[wrap(start - i, sites)] == n->draw[i])
            i++;
        least = i == sites ? 0 : n->draw[wrap(start - i, sites)] < n->draw[i] ? -1 : least;
    }
    return least;
}

static void next_draw(necklace *n, slong sites, slong entries)
{
    slong i = 0;
    while (i < sites && ++n->draw[i] == entries)
        n->draw[i++] = 0;
    n->period = i < sites ? sites : 0;
}

/* One draw, as a sample with the moments of its distinct sites. */
typedef struct {
    model sample;
    context context;
    moments moments;
    computation computation;
} draw;

/* Number i among the keys of site 0, then of site 1, and so on. */
static row_key key_of(const ring_average *a, slong i)
{
    row_key key = a->keys[i % a->count];
    key.site = (int32_t)(i / a->count);
    return key;
}

static spinref_status draw_init(draw *d, const ring_average *a, const necklace *n, spinref_error *error)
{
    *d = (draw){.context = *a->context};
    model_init(&d->sample);
    model_draw_ring(&d->sample, a->context->model, n->draw, a->sites);
    d->context.model = &d->sample;
    d->context.error = error;
    d->context.team = a->ranks > 1 ? &team_of_one : d->context.team;
    d->context.threads /= a->threads;
    d->context.share *= a->ranks / a->necklaces;
    d->moments = moments_of(&d->sample);
    for (slong i = 0; i < n->period * a->count && !moments_are_too_many(&d->moments); i++)
        moments_want(&d->moments, key_of(a, i));
    const spinref_status status = moments_sort(&d->moments, error);
    return status || !d->moments.count ? status
                                       : computation_init(&d->computation, &d->context, a->accuracy,
                                                          d->moments.keys, d->moments.count);
}

static void draw_clear(draw *d)
{
    computation_clear(&d->computation);
    moments_clear(&d->moments);
    model_clear(&d->sample);
}

static void add_weighted(const ring_average *a, const necklace *n, const moments *M, void *sums)
{
    const domain *D = a->context->domain;
    fmpq_t probability;
    scalar weight, term;
    fmpq_init(probability);
    scalar_init(D, weight);
    scalar_init(D, term);
    fmpq_set_si(probability, 1 + (a->reflects && compare_with_image(n, a->sites) > 0),
                a->rotates ? 1 : (ulong)a->sites);
    for (slong i = 0; i < a->sites; i++)
        fmpq_mul(probability, probability, a->context->model->weight + n->draw[i]);
    domain_set_fmpq(D, weight, probability);
    for (slong i = 0; i < n->period * a->count; i++) {
        moments_get(M, term, key_of(a, i));
        domain_addmul(D, domain_at(D, sums, i % a->count), term, weight);
    }
    fmpq_clear(probability);
    scalar_clear(D, weight);
    scalar_clear(D, term);
}

static spinref_status add_necklace(const ring_average *a, const necklace *n, void *sums, spinref_error *error)
{
    draw d;
    spinref_status status = draw_init(&d, a, n, error);
    if (!status)
        status = moments_allocate(&d.moments, d.context.domain, error);
    if (!status && d.moments.count)
        status = computation_run(&d.computation, d.moments.values);
    if (!status)
        add_weighted(a, n, &d.moments, sums);
    draw_clear(&d);
    return status;
}

/* What the threads share. */
typedef struct {
    const ring_average *average;
    void *values;
    necklace next;
    slong taken;
    spinref_status status;
} summation;

static void add_necklaces(void *data, task_list *tasks)
{
    (void)tasks; /* their number is not known in advance */
    summation *all = data;
    const ring_average *a = all->average;
    const context *S = a->context;
    void *sums = algebra_new(&S->domain->algebra, a->count);
    spinref_error error;
    spinref_status status = sums ? SPINREF_OK : OUT_OF_MEMORY(&error);
    for (necklace mine = {.period = 1}; !status && mine.period;) {
#pragma omp critical(spinref_ring_average)
        do {
            mine = all->next;
            if (mine.period)
                (a->rotates ? next_necklace : next_draw)(&all->next, a->sites, S->model->entries);
        } while (mine.period && ((a->reflects && compare_with_image(&mine, a->sites) < 0) ||
                                 (a->ranks > 1 && all->taken++ % a->ranks != S->team->rank)));
        if (mine.period)
            status = add_necklace(a, &mine, sums, &error);
    }
#pragma omp critical(spinref_ring_average)
    if (status) {
        all->status = status;
        *S->error = error;
        all->next.period = 0;
    } else {
        S->domain->algebra.ops->add(&S->domain->algebra, all->values, sums, a->count);
    }
    algebra_free(&S->domain->algebra, sums, a->count);
}

spinref_status ring_average_run(const ring_average *a, void *values)
{
    const context *S = a->context;
    const workers by_draw = {a->threads, S->monitor, 0, NULL};
    summation all = {a, values, .next.period = a->rotates ? 1 : a->sites};
    if (a->ranks > 1)
        all.status = sharing_confirm(S, a->keys, a->count, (uint64_t)a->sites);
    if (!all.status)
        workers_share(&(task_list){&by_draw, a->threads, HUGE_VAL, false, 0}, add_necklaces, &all);
    if (a->ranks == 1 || (all.status && all.status != STATUS_UNABLE))
        return all.status;
    /* If this arithmetic cannot serve one draw, all ranks must try another. */
    uint64_t unable = all.status == STATUS_UNABLE;
    const spinref_status status = team_sum(S->team, &unable, 1, S->error);
    if (status || all.status)
        return status ? status : all.status;
    return unable ? UNABLE(S->error, "this arithmetic cannot serve a draw of another rank")
                  : team_add(S->team, &S->domain->algebra, values, a->count, S->error);
}

/* The entry whose bond and field make exact values largest. */
static slong strongest_entry(const model *m)
{
    slong strongest = 0;
    for (slong i = 1; i < m->entries; i++)
        strongest = entry_strength(m, i) > entry_strength(m, strongest) ? i : strongest;
    return strongest;
}

spinref_status ring_average_plan(ring_average *a, cost *c)
{
    const context *S = a->context;
    const slong entries = S->model->entries, sites = a->sites;
    const double draws = pow((double)entries, (double)sites);
    a->rotates = dynamics_has(S->model, ROTATION_SYMMETRY);
    a->necklaces = fmax(a->rotates ? draws / (double)sites + (double)entries - 1 : draws, 1);
    a->reflects = a->rotates && dynamics_has(S->model, MIRROR_SYMMETRY) && S->model->bond_classes == 1 &&
                  a->keys->r == 0 && a->keys[a->count - 1].r == 0;
    if (a->reflects)
        a->necklaces = fmin(a->necklaces, (a->necklaces + pow((double)entries, (double)(sites + 1) / 2)) / 2);
    a->ranks = a->necklaces >= 2.0 * team_sharers(S->team) ? team_sharers(S->team) : 1;
    /* Ranks that share each draw, and checkpoints, expect the draws in order. */
    const bool apart =
        a->necklaces >= 2.0 * S->threads * a->ranks && S->team->size == a->ranks && !S->checkpoint;
    a->threads = apart ? S->threads : 1;

    necklace typical = {{strongest_entry(S->model)}, entries > 1 || !a->rotates ? sites : 1};
    for (slong i = 1; i < sites; i++)
        typical.draw[i] = entries - 1 - i * entries / sites;
    draw d;
    const spinref_status status = draw_init(&d, a, &typical, S->error);
    *c = d.computation.cost;
    c->seconds = (c->seconds + 1e-6 * (double)(typical.period * a->count)) * a->necklaces;
    c->bytes = (c->bytes + moments_bytes(&d.moments, S->domain)) * a->threads;
    /* In equilibrium each draw brings its own partition function into the denominator. */
    c->value_bytes *= S->model->start != START_PRODUCT ? sqrt(a->necklaces) : (double)entries;
    draw_clear(&d);
    return status;
}
