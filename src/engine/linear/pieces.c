#include "engine/linear/pieces.h"

#include <stdlib.h>

#include "engine/linear/chain.h"
#include "engine/linear/motion.h"

/* At T = 0 a spin follows the stronger of its two bonds. */
static bool is_ignored(const model *m, const fmpq_t bond, const fmpq_t other)
{
    fmpq *sizes = _fmpq_vec_init(2);
    fmpq_abs(sizes, bond);
    fmpq_abs(sizes + 1, other);
    const bool ignored =
        fmpq_is_zero(bond) || (m->temperature.form == BETA_INFINITE && fmpq_cmp(sizes, sizes + 1) < 0);
    _fmpq_vec_clear(sizes, 2);
    return ignored;
}

/* The nearest site in this direction, from this one on, whose left bond neither of its spins feels. Without
   one, that a whole turn away. */
static slong next_cut(const model *m, slong from, slong direction)
{
    slong site = from;
    for (; labs(site - from) < m->sites; site += direction) {
        const slong i = wrap(site, m->sites), before = wrap(site - 1, m->sites);
        if (is_ignored(m, m->bond + i, model_coupling(m, i, 0)) &&
            is_ignored(m, m->back + i, m->bond + before))
            break;
    }
    return site;
}

/* The keys whose earlier spins lie in one piece, on a ring made of the pieces within their distance. */
typedef struct {
    model ring;
    row_key *keys;
    errand job;
} piece;

/* Takes the keys from `first` on. False if that ring would be no shorter, or when out of memory. Clear it
   either way. */
static bool piece_init(piece *p, const errand *job, const outline *o, slong first)
{
    const model *m = job->model;
    const row_key *keys = job->keys + first;
    const slong end = next_cut(m, keys->site + 1, 1), origin = next_cut(m, keys->site - o->distance, -1);
    slong count = 1;
    while (first + count < job->count && keys[count].site < end)
        count++;
    const slong sites = next_cut(m, keys[count - 1].site + o->distance + 1, 1) - origin;
    *p = (piece){.keys = sites < m->sites ? malloc((size_t)count * sizeof *keys) : NULL, .job = *job};
    model_init(&p->ring);
    slong *draw = p->keys ? malloc((size_t)sites * sizeof *draw) : NULL;
    if (!draw)
        return false;
    for (slong i = 0; i < sites; i++)
        draw[i] = wrap(origin + i, m->sites);
    model_draw_ring(&p->ring, m, draw, sites);
    fmpq_zero(p->ring.bond);
    fmpq_zero(p->ring.back);
    free(draw);
    for (slong i = 0; i < count; i++) {
        p->keys[i] = keys[i];
        p->keys[i].site -= (int32_t)origin;
        p->keys[i].r = (int32_t)shorter_way(o, keys[i].r);
    }
    p->job.model = &p->ring;
    p->job.keys = p->keys;
    p->job.count = count;
    return true;
}

static void piece_clear(piece *p)
{
    model_clear(&p->ring);
    free(p->keys);
}

/* Sets the cheaper work, and says whether that is by pieces. */
static bool pieces_pay(workload *w, const errand *job)
{
    const model *m = job->model;
    *w = motion_price(job);
    if (!model_is_continuous(m) || !model_is_sample(m) || m->start != START_PRODUCT)
        return false;
    const outline o = outline_of(job);
    workload all = {.bytes = w->bytes + m->bytes + (double)job->count * sizeof(row_key)};
    for (slong first = 0; first < job->count && all.products < w->products;) {
        piece p;
        workload_add(&all, piece_init(&p, job, &o, first) ? motion_price(&p.job) : endless_work, 1);
        first += p.job.count;
        piece_clear(&p);
    }
    const bool pay = all.products < w->products;
    *w = pay ? all : *w;
    return pay;
}

workload pieces_price(const errand *job)
{
    workload w;
    pieces_pay(&w, job);
    return w;
}

void pieces_run(const errand *job, void *values)
{
    workload w;
    if (!pieces_pay(&w, job)) {
        motion_run(job, values);
        return;
    }
    const outline o = outline_of(job);
    for (slong first = 0; first < job->count && monitor_running(job->workers.monitor);) {
        piece p;
        if (piece_init(&p, job, &o, first))
            motion_run(&p.job, domain_at(job->domain, values, first));
        else
            monitor_out_of_memory(job->workers.monitor);
        first += p.job.count;
        piece_clear(&p);
    }
}
