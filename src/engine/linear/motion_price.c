/* Follows the agenda of motion.c, and counts in place of computing. */
#include <stdlib.h>

#include "engine/linear/agenda.h"
#include "engine/linear/glauber.h"
#include "engine/linear/jumps.h"
#include "engine/linear/motion.h"
#include "engine/linear/steps.h"

/* The code and the constants of Arb's that these methods touch. */
enum { ARB_BYTES = 2 << 20 };

/* A large band is rounded up to huge pages, each of which holds this many balls. */
static const double page_entries = 44000;

static double entries_of(const outline *o, slong rows, slong reach)
{
    const double entries = (double)rows * band_width(o, (double)reach);
    return entries < page_entries ? entries : entries + page_entries / 2;
}

/* Two more bands, and the weights of a mixture. */
static workload advancing(const outline *o, double entries, band_kind kind, slong steps)
{
    const double products = advance_products(o, kind, steps);
    const bool has_weights = mixes_jumps(o->model);
    return (workload){.products = (entries + has_weights) * products,
                      .elements = (steps > 1 || has_weights ? 2 : 1) * entries + has_weights * products / 3};
}

static workload glaubers_kernel(const outline *o, slong time)
{
    const double reach = (double)glauber_reach(o, time);
    return (workload){.products = GLAUBER_PRODUCTS * reach + 100, .elements = 2 * reach + 1};
}

static workload means_work(const outline *o, key_run rest, int threads)
{
    workload w = {.products = (double)(rest.count * sites_averaged(o))};
    for (slong before = 0; rest.count;) {
        const slong t = take_time(&rest).keys[0]->t;
        const double entries = o->drops_signs ? entries_of(o, 1, t) : (double)o->cell;
        workload part = has_glaubers_mean(o) ? (workload){.products = 100}
                        : is_glaubers(o)     ? glaubers_kernel(o, t)
                                             : advancing(o, entries, OF_MEANS, t - before);
        part.elements = is_glaubers(o) ? part.elements * threads : part.elements + entries;
        workload_add(&w, part, 1);
        before = t;
    }
    return w;
}

static workload pairs_work(const outline *o, const row_key *key, slong before)
{
    const slong rows = pairs_rows(o, key);
    const double entries = entries_of(o, rows, pairs_reach(o, is_glaubers(o) ? key->s : before));
    if (keeps_its_pairs(o) || !key->s)
        return (workload){.elements = entries_of(o, rows, pairs_reach(o, 0))};
    if (!is_glaubers(o)) {
        workload w = advancing(o, entries, OF_PAIRS, key->s - before);
        w.elements += entries;
        return w;
    }
    workload w = glaubers_kernel(o, 2L * key->s);
    w.products += 4 * entries + (rows > 1) * LONG_DOT_PRODUCTS * entries * w.elements;
    w.elements = (rows > 1 ? 4 : 1) * (w.elements + entries);
    return w;
}

/* `held` counts the entries of the kernels. */
static workload kernels_work(const outline *o, const int32_t *needed_until, double *held)
{
    workload w = {0};
    for (slong lag = 0, before = 0; lag <= o->horizon; lag++) {
        if (!needed_until[lag])
            continue;
        const double entries = entries_of(o, o->cell, kernel_reach(o, lag));
        workload part = advancing(o, entries, OF_MEANS, lag - before);
        part.elements += *held;
        workload_add(&w, part, 1);
        *held += entries;
        before = lag;
    }
    return w;
}

static workload two_times_work(const outline *o, key_run rest, int threads)
{
    int32_t *needed_until = lags_of(o, rest);
    double *widths = calloc((size_t)o->horizon + 1, sizeof *widths), held = 0;
    workload w = !needed_until || !widths ? endless_work
                 : is_glaubers(o)         ? (workload){0}
                                          : kernels_work(o, needed_until, &held);
    /* A row in equilibrium needs the arcs of the whole loop, on each thread. */
    const double loop = o->model->start == START_PRODUCT ? 0 : 4.0 * (double)o->ring;
    w.products += (double)o->cell * loop + entries_of(o, pairs_rows(o, rest.keys[0]), pairs_reach(o, 0));
    for (slong before = 0; needed_until && widths && rest.count;) {
        const key_run now = take_time(&rest);
        workload part = pairs_work(o, now.keys[0], before);
        double freed = 0, slopes = 0;
        before = now.keys[0]->s;
        for (slong i = 0; i < now.count; i++) {
            const slong lag = lag_of(o->model, now.keys[i]);
            if (widths[lag] == 0) {
                widths[lag] = band_width(o, (double)kernel_reach(o, lag));
                part.products += is_glaubers(o) ? glaubers_kernel(o, lag).products : 0;
                held += is_glaubers(o) ? entries_of(o, 1, kernel_reach(o, lag)) : 0;
            }
            if (needed_until[lag] == before + 1) {
                freed += entries_of(o, o->cell, kernel_reach(o, lag));
                needed_until[lag] = 0;
            }
            if (now.keys[i]->observable == OBS_SLOPE && slopes == 0)
                slopes = entries_of(o, o->cell, pairs_reach(o, keeps_its_pairs(o) ? 0 : before));
            part.products += key_products(o, now.keys[i], widths[lag]);
        }
        part.products += 3 * slopes;
        part.elements += held + slopes + 2 * loop * threads;
        workload_add(&w, part, 1);
        held -= freed;
    }
    free(needed_until);
    free(widths);
    return w;
}

workload motion_price(const errand *job)
{
    const outline o = outline_of(job);
    const key_run all = agenda_of(job);
    workload w = all.keys ? (workload){.products = 100.0 * (double)o.cell} : endless_work;
    for (key_run rest = all; all.keys && rest.count;) {
        const key_run round = take_round(&rest, job->model);
        const bool of_means = round.keys[0]->observable == OBS_M;
        workload_add(&w, (of_means ? means_work : two_times_work)(&o, round, job->workers.threads), 1);
    }
    free(all.keys);
    w.elements = 1.15 * w.elements + (double)((SITE_NUMBERS + 5) * o.cell); /* the heap has gaps */
    w.bytes = ARB_BYTES + 16.0 * (double)job->count + 80.0 * (double)o.horizon;
    return w;
}
