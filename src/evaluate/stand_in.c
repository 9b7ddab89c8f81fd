#include "evaluate/stand_in.h"

#include <float.h>
#include <stdlib.h>

#include "evaluate/computation.h"

/* The arithmetic has so many bits beyond the radius, and the bound may take this share of it. */
enum { SPARE_BITS = 7 };
static const double bound_share = 0.95;

static double leeway_of(const stand_in *s, const row_key *key)
{
    return key->observable == OBS_TG ? 1 : s->terms->leeway;
}

/* More than MOST_RING_SITES if none serves. */
static slong least_size(const stand_in *s, const row_key *key, straying_bound *bound_for, slong size)
{
    mag_t bound;
    mag_init(bound);
    for (; size <= MOST_RING_SITES; size++) {
        bound_for(bound, &s->influence, key, size);
        if (mag_get_d(bound) <= bound_share * s->terms->radius * leeway_of(s, key))
            break;
    }
    mag_clear(bound);
    return size;
}

/* A ring holds each hull, even where the radius is so wide that any value would do. */
static slong ring_for(const stand_in *s)
{
    const model *m = s->context.model;
    slong sites = 3;
    for (const row_key *key = s->keys + s->count; key-- > s->keys;)
        sites = least_size(s, key, straying_on_ring,
                           FLINT_MAX(sites, hull_of(key).last - hull_of(key).first + 1));
    const slong cell = m->geometry == GEOMETRY_PERIODIC ? m->sites : 1;
    return (sites + cell - 1) / cell * cell;
}

/* Successive sites of the model, and the keys that they serve. */
typedef struct {
    slong first, sites;
    const row_key *keys;
    slong count;
} window;

/* For the keys of one site. */
static window window_at(const stand_in *s, const row_key *keys)
{
    const model *m = s->context.model;
    slong count = 1, first = 0, last = 0;
    while (keys + count < s->keys + s->count && keys[count].site == keys->site)
        count++;
    for (const row_key *key = keys + count; key-- > keys;) {
        const hull h = hull_of(key);
        const slong margin =
            least_size(s, key, straying_from_window, FLINT_MAX(FLINT_MIN(h.first - first, last - h.last), 0));
        first = FLINT_MIN(first, h.first - margin);
        last = FLINT_MAX(last, h.last + margin);
        if (margin > MOST_RING_SITES)
            return (window){0, WORD_MAX, keys, count};
    }
    first += keys->site;
    last += keys->site;
    if (m->geometry == GEOMETRY_OPEN) {
        first = FLINT_MAX(first, 0);
        last = FLINT_MIN(last, m->sites - 1);
    }
    return (window){first, last - first + 1, keys, count};
}

/* An open chain has nothing to miss beyond its ends. */
static slong margin_of(const stand_in *s, const window *w, const row_key *key)
{
    const model *m = s->context.model;
    const bool is_open = m->geometry == GEOMETRY_OPEN;
    const slong end = w->first + w->sites;
    const slong left = is_open && w->first == 0 ? MOST_RING_SITES : key->site + hull_of(key).first - w->first,
                right =
                    is_open && end == m->sites ? MOST_RING_SITES : end - 1 - key->site - hull_of(key).last;
    return FLINT_MIN(left, right);
}

/* A window as a job of its own. */
typedef struct {
    model ring;
    context context;
    row_key *keys;
    computation computation;
} closure;

/* It is closed into a ring by a bond that each of its two ends feels as it feels its outer neighbour. */
static spinref_status closure_init(closure *c, const stand_in *s, const window *w, spinref_error *error)
{
    const model *m = s->context.model;
    slong draw[MOST_RING_SITES];
    for (slong i = 0; i < w->sites; i++)
        draw[i] = wrap(w->first + i, m->sites);
    *c = (closure){.context = s->context, .keys = malloc((size_t)w->count * sizeof *c->keys)};
    model_init(&c->ring);
    model_draw_ring(&c->ring, m, draw, w->sites);
    fmpq_set(c->ring.back, m->back + wrap(w->first + w->sites, m->sites));
    c->context.model = &c->ring;
    c->context.error = error;
    c->context.team = &team_of_one;
    c->context.threads /= s->threads;
    c->context.share *= (double)w->count / (double)s->count;
    if (!c->keys)
        return OUT_OF_MEMORY(error);
    for (slong i = 0; i < w->count; i++) {
        c->keys[i] = w->keys[i];
        c->keys[i].site -= (int32_t)w->first;
    }
    return computation_init(&c->computation, &c->context, s->accuracy, c->keys, w->count);
}

static void closure_clear(closure *c)
{
    computation_clear(&c->computation);
    model_clear(&c->ring);
    free(c->keys);
}

/* A periodic chain's ring is one window for all its sites. */
static window window_for(const stand_in *s, const row_key *keys)
{
    return s->ring_sites ? (window){0, s->ring_sites, s->keys, s->count} : window_at(s, keys);
}

/* Prices the widest window for them all. */
static spinref_status plan_windows(stand_in *s, cost *c)
{
    const model *m = s->context.model;
    window widest = {0};
    slong windows = 0;
    for (slong i = 0; i < s->count; windows++) {
        const window w = window_at(s, s->keys + i);
        widest = w.sites > widest.sites || (w.sites == widest.sites && w.count > widest.count) ? w : widest;
        i += w.count;
    }
    if (m->geometry == GEOMETRY_PERIODIC && ring_for(s) <= widest.sites) {
        s->ring_sites = ring_for(s);
        widest = window_for(s, s->keys);
        windows = 1;
    }
    if (widest.sites > MOST_RING_SITES || (!model_is_infinite(m) && widest.sites >= m->sites))
        return SPINREF_OK;
    s->threads = windows >= 2L * s->context.threads ? s->context.threads : 1;
    closure typical;
    const spinref_status status = closure_init(&typical, s, &widest, s->context.error);
    c->seconds = typical.computation.cost.seconds * (double)windows;
    c->bytes = typical.computation.cost.bytes * s->threads;
    closure_clear(&typical);
    return status;
}

spinref_status stand_in_plan(stand_in *s, const context *S, accuracy a, const row_key *keys, slong count,
                             cost *c)
{
    *s = (stand_in){*S, .accuracy = a, a.terms, keys, count};
    s->accuracy.terms = NULL;
    s->accuracy.bits = SPARE_BITS - ilogb(a.terms->radius);
    accuracy_domain(&s->domain, s->accuracy, S);
    s->domain.algebra.monitor = S->monitor;
    s->context.domain = &s->domain;
    influence_init(&s->influence, S->model);
    *c = (cost){HUGE_VAL, HUGE_VAL, 0, S->engine};
    if (model_is_sample(S->model))
        return plan_windows(s, c);
    s->ring_sites = ring_for(s);
    if (s->ring_sites > MOST_RING_SITES || (model_is_ring(S->model) && s->ring_sites >= S->model->sites))
        return SPINREF_OK;
    s->average = (ring_average){&s->context, s->accuracy, keys, count, .sites = s->ring_sites};
    const spinref_status status = ring_average_plan(&s->average, c);
    c->engine = S->engine;
    return status;
}

void stand_in_clear(stand_in *s)
{
    if (!s->terms)
        return;
    influence_clear(&s->influence);
    domain_clear(&s->domain);
}

static void widen(const stand_in *s, const window *w, arb_ptr values)
{
    mag_t bound;
    mag_init(bound);
    for (const row_key *key = w->keys; key < w->keys + w->count; key++) {
        if (s->ring_sites)
            straying_on_ring(bound, &s->influence, key, s->ring_sites);
        else
            straying_from_window(bound, &s->influence, key, margin_of(s, w, key));
        arb_add_error_mag(values + (key - s->keys), bound);
    }
    mag_clear(bound);
}

/* What the threads share. */
typedef struct {
    const stand_in *stand_in;
    arb_ptr values;
    spinref_status status;
} survey;

static void run_windows(void *data, task_list *tasks)
{
    survey *all = data;
    const stand_in *s = all->stand_in;
    spinref_error error;
    spinref_status status = SPINREF_OK;
    for (slong i = 0; !status && take_task(tasks, &i);) {
        if (i && (s->ring_sites || s->keys[i].site == s->keys[i - 1].site))
            continue;
        const window w = window_for(s, s->keys + i);
        closure c;
        status = closure_init(&c, s, &w, &error);
        if (!status)
            status = computation_run(&c.computation, all->values + i);
        closure_clear(&c);
        widen(s, &w, all->values);
    }
#pragma omp critical(spinref_stand_in)
    if (status) {
        all->status = status;
        *s->context.error = error;
        tasks->next = tasks->count;
    }
}

spinref_status stand_in_run(const stand_in *s, arb_ptr values)
{
    survey all = {s, values, SPINREF_OK};
    if (s->average.sites) {
        all.status = ring_average_run(&s->average, values);
        widen(s, &(window){0, s->ring_sites, s->keys, s->count}, values);
    } else {
        const workers by_window = {s->threads, s->context.monitor, 0, NULL};
        workers_share(&(task_list){&by_window, s->count, HUGE_VAL, false, 0}, run_windows, &all);
    }
    double reached = DBL_MIN;
    for (slong i = 0; i < s->count; i++)
        reached = fmax(reached, mag_get_d(arb_radref(values + i)) / leeway_of(s, s->keys + i));
    s->terms->radius = fmin(s->terms->radius, reached);
    return all.status ? all.status : monitor_status(s->context.monitor, s->context.error);
}
