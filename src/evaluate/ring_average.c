/* Site i of a draw is site 0 of its rotation, so one sample serves for each class of rotations. Where the
   dynamics does not turn with the ring, every draw is run, and its sites are averaged. */
#include "evaluate/ring_average.h"

#include <math.h>
#include <stdlib.h>

#include "arith/team_add.h"
#include "evaluate/cost.h"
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

static void next_draw(necklace *n, slong sites, slong entries)
{
    slong i = 0;
    while (i < sites && ++n->draw[i] == entries)
        n->draw[i++] = 0;
    n->period = i < sites ? sites : 0;
}

typedef struct {
    context context; /* for one draw */
    moment_source *source;
    const model *averaged;
    bool rotates;
    slong sites, count;
    const row_key *keys; /* those of site 0, then of site 1, ... */
    void *values;
    necklace next;
    slong taken;
    int rank, ranks; /* this one runs every ranks-th draw */
    spinref_status status;
} average;

static void add_weighted(const average *a, const necklace *n, const void *values, void *sums)
{
    const domain *D = a->context.domain;
    fmpq_t probability;
    scalar weight;
    fmpq_init(probability);
    scalar_init(D, weight);
    fmpq_set_si(probability, 1, a->rotates ? 1 : (ulong)a->sites);
    for (slong i = 0; i < a->sites; i++)
        fmpq_mul(probability, probability, a->averaged->weight + n->draw[i]);
    domain_set_fmpq(D, weight, probability);
    for (slong i = 0; i < n->period * a->count; i++)
        domain_addmul(D, domain_at(D, sums, i % a->count), domain_at(D, values, i), weight);
    fmpq_clear(probability);
    scalar_clear(D, weight);
}

static spinref_status add_necklace(const average *a, const necklace *n, void *sums, cost *estimate,
                                   spinref_error *error)
{
    const algebra *A = &a->context.domain->algebra;
    const slong count = n->period * a->count;
    void *values = estimate ? NULL : algebra_new(A, count);
    if (!estimate && !values)
        return OUT_OF_MEMORY(error);
    model sample;
    model_init(&sample);
    model_draw_ring(&sample, a->averaged, n->draw, a->sites);
    context S = a->context;
    S.model = &sample;
    S.estimate = estimate;
    S.error = error;
    spinref_status status = observables_evaluate(&S, a->source, a->keys, count, values, NULL);
    if (!status && !estimate)
        add_weighted(a, n, values, sums);
    model_clear(&sample);
    algebra_free(A, values, count);
    return status;
}

static void add_necklaces(void *data, task_list *tasks)
{
    (void)tasks; /* their number is not known in advance */
    average *a = data;
    const domain *D = a->context.domain;
    void *sums = algebra_new(&D->algebra, a->count);
    spinref_error error;
    spinref_status status = sums ? SPINREF_OK : OUT_OF_MEMORY(&error);
    for (necklace mine = {.period = 1}; !status && mine.period;) {
#pragma omp critical(spinref_ring_average)
        do {
            mine = a->next;
            if (mine.period)
                (a->rotates ? next_necklace : next_draw)(&a->next, a->sites, a->averaged->entries);
        } while (mine.period && a->taken++ % a->ranks != a->rank);
        if (mine.period)
            status = add_necklace(a, &mine, sums, NULL, &error);
    }
#pragma omp critical(spinref_ring_average)
    if (status) {
        a->status = status;
        *a->context.error = error;
        a->next.period = 0;
    } else {
        for (slong i = 0; i < a->count; i++)
            domain_add(D, domain_at(D, a->values, i), domain_at(D, a->values, i), domain_at(D, sums, i));
    }
    algebra_free(&D->algebra, sums, a->count);
}

static spinref_status add_all_necklaces(average *a, const context *S, int threads)
{
    const workers by_draw = {threads, S->monitor, 0, NULL};
    if (a->ranks > 1)
        a->status = sharing_confirm(S, a->keys, a->count, (uint64_t)a->sites);
    if (!a->status)
        workers_share(&(task_list){&by_draw, threads, HUGE_VAL, false, 0}, add_necklaces, a);
    if (a->ranks == 1 || (a->status && a->status != STATUS_UNABLE))
        return a->status;
    /* If this arithmetic cannot serve one draw, all ranks must try another. */
    uint64_t unable = a->status == STATUS_UNABLE;
    const spinref_status status = team_sum(S->team, &unable, 1, S->error);
    if (status || a->status)
        return status ? status : a->status;
    return unable ? UNABLE(S->error, "this arithmetic cannot serve a draw of another rank")
                  : team_add(S->team, &S->domain->algebra, a->values, a->count, S->error);
}

/* The entry whose bond and field make exact values largest. */
static slong strongest_entry(const model *m)
{
    slong strongest = 0;
    double most = 0;
    for (slong i = 0; i < m->entries; i++) {
        double strength = fabs(rough_units(m, m->bond + i)) + fabs(rough_units(m, m->back + i)) +
                          fabs(rough_units(m, m->field + i));
        strongest = strength > most ? i : strongest;
        most = fmax(most, strength);
    }
    return strongest;
}

spinref_status ring_average(const context *S, moment_source *source, slong sites, const row_key *keys,
                            slong count, void *values)
{
    const bool rotates = dynamics_has(S->model, ROTATION_SYMMETRY);
    const slong entries = S->model->entries;
    necklace typical = {.period = entries > 1 || !rotates ? sites : 1};
    for (slong i = 0; i < sites; i++)
        typical.draw[i] = entries - 1 - i * entries / sites;
    typical.draw[0] = strongest_entry(S->model);
    row_key *all_keys = malloc((size_t)(typical.period * count) * sizeof *all_keys);
    if (!all_keys)
        return OUT_OF_MEMORY(S->error);
    for (slong i = 0; i < typical.period * count; i++) {
        all_keys[i] = keys[i % count];
        all_keys[i].site = (int32_t)(i / count);
    }
    const double draws = pow((double)entries, (double)sites),
                 necklaces = rotates ? draws / (double)sites + (double)entries - 1 : draws;
    const int ranks = necklaces >= 2.0 * team_sharers(S->team) ? team_sharers(S->team) : 1;
    /* Ranks that share each draw, and checkpoints, expect the draws in order. */
    const bool apart = necklaces >= 2.0 * S->threads * ranks && S->team->size == ranks && !S->checkpoint;
    const necklace first = {.period = rotates ? 1 : sites};
    average a = {.context = *S,
                 .source = source,
                 .averaged = S->model,
                 .rotates = rotates,
                 .sites = sites,
                 .count = count,
                 .keys = all_keys,
                 .values = values,
                 .next = first,
                 .rank = ranks > 1 ? S->team->rank : 0,
                 .ranks = ranks};
    a.context.team = ranks > 1 ? &team_of_one : S->team;
    a.context.threads = apart ? 1 : S->threads;
    a.context.share = S->share * ranks / fmax(necklaces, 1);

    cost one = {0};
    if (S->estimate)
        a.status = add_necklace(&a, &typical, NULL, &one, S->error);
    else
        a.status = add_all_necklaces(&a, S, apart ? S->threads : 1);
    if (!a.status && S->estimate) {
        one.seconds = (one.seconds + 1e-6 * (double)(typical.period * count)) * fmax(necklaces, 1);
        one.bytes *= apart ? S->threads : 1;
        /* In equilibrium each draw brings its own partition function into the denominator. */
        one.value_bytes *= S->model->equilibrium ? sqrt(fmax(necklaces, 1)) : (double)entries;
        cost_add(S->estimate, one);
    }
    free(all_keys);
    return a.status;
}
