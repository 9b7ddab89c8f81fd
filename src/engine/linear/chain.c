#include "engine/linear/chain.h"

#include <stdlib.h>

#include "engine/weights_build.h"

bool looks_infinite(const model *m, const row_key *keys, slong count)
{
    return m->geometry == GEOMETRY_CHAIN || (m->geometry == GEOMETRY_AVERAGED_RING &&
                                             dynamics_has(m, LIGHT_CONE) && !closed_cone(m, keys, count));
}

outline outline_of(const errand *job)
{
    const model *m = job->model;
    const bool infinite = looks_infinite(m, job->keys, job->count);
    const bool sites_alike =
        infinite || (!model_is_sample(m) && m->update != UPDATE_ORDERED && m->update != UPDATE_CHECKERBOARD);
    outline o = {m,
                 job->domain,
                 .cell = sites_alike ? 1 : m->sites,
                 .ring = infinite || model_is_infinite(m) ? 0 : m->sites,
                 .drops_signs = infinite && (model_is_random(m) || model_is_continuous(m)),
                 .is_mirrored = infinite && dynamics_has(m, SYMMETRIC_BONDS)};
    for (const row_key *key = job->keys; key < job->keys + job->count; key++) {
        o.horizon = FLINT_MAX(o.horizon, key->t);
        o.distance = FLINT_MAX(o.distance, labs(shorter_way(&o, key->r)));
    }
    return o;
}

bool keeps_its_pairs(const outline *o)
{
    const model *m = o->model;
    const start_kind kept = m->update == UPDATE_PARALLEL ? START_PERETTO : START_GIBBS;
    return o->ring == 1 || (m->start == kept && !model_is_quenched(m));
}

void chain_bond(fmpz_t k, const outline *o, slong site, bool on_right)
{
    const model *m = o->model;
    const slong entry = model_is_sample(m) ? wrap(site + on_right, m->sites) : 0;
    model_in_units(k, m, (on_right ? m->back : m->bond) + entry);
    if (o->drops_signs)
        fmpz_abs(k, k);
}

void set_mean_sign(const domain *D, void *eta, const model *m)
{
    fmpq_t mean;
    fmpq_init(mean);
    for (slong i = 0; i < m->entries; i++)
        (fmpq_sgn(m->bond + i) < 0 ? fmpq_sub : fmpq_add)(mean, mean, m->weight + i);
    domain_set_fmpq(D, eta, mean);
    fmpq_clear(mean);
}

/* Half of tanh, and half of 1 - tanh^2, in the field k u. */
static void set_halves(const domain *D, void *mean, void *variance, const fmpz_t k)
{
    scalar minus;
    scalar_init(D, minus);
    update_probabilities(D, mean, minus, k);
    domain_mul(D, variance, mean, minus);
    domain_scale(D, variance, variance, 2, 1);
    domain_sub(D, mean, mean, minus);
    domain_scale(D, mean, mean, 1, 2);
    scalar_clear(D, minus);
}

static void fill_site(const void *data, slong site)
{
    const chain *c = data;
    const domain *D = c->D;
    void *pull = chain_at(c, c->numbers, SITE_NUMBERS * site), *update = chain_at(c, pull, TRIPLE_UPDATE),
         *drift = chain_at(c, pull, TRIPLE_DRIFT), *source = chain_at(c, pull, SOURCE_ALIKE);
    scalar alike, unlike, p;
    fmpz_t left, right, k;
    scalar_init(D, alike);
    scalar_init(D, unlike);
    scalar_init(D, p);
    fmpz_init(left);
    fmpz_init(right);
    fmpz_init(k);
    chain_bond(left, &c->outline, site, false);
    chain_bond(right, &c->outline, site, true);
    fmpz_add(k, left, right);
    set_halves(D, alike, source, k);
    fmpz_sub(k, left, right);
    set_halves(D, unlike, chain_at(c, source, 1), k);
    /* A ball would not cancel to exactly 0. */
    if (!fmpz_is_zero(left))
        domain_add(D, pull, alike, unlike);
    if (!fmpz_is_zero(right))
        domain_sub(D, chain_at(c, pull, 2), alike, unlike);

    domain_set_fmpq(D, p, c->outline.model->update_probability);
    for (slong side = 0; side < 2; side++) {
        domain_mul(D, chain_at(c, source, side), chain_at(c, source, side), p);
        domain_mul(D, chain_at(c, update, 2 * side), chain_at(c, pull, 2 * side), p);
        domain_set(D, chain_at(c, drift, 2 * side), chain_at(c, update, 2 * side));
    }
    domain_scale(D, chain_at(c, drift, 1), p, -1, 1);
    domain_set_si(D, alike, 1, 1);
    domain_sub(D, chain_at(c, update, 1), alike, p);
    scalar_clear(D, alike);
    scalar_clear(D, unlike);
    scalar_clear(D, p);
    fmpz_clear(left);
    fmpz_clear(right);
    fmpz_clear(k);
}

static slong number_count(const chain *c)
{
    return SITE_NUMBERS * c->outline.cell + 2;
}

bool linear_chain_init(chain *c, const errand *job)
{
    *c = (chain){outline_of(job), job->domain, .workers = &job->workers};
    c->numbers = chain_vector(c, number_count(c));
    if (!c->numbers)
        return false;
    c->zero = chain_at(c, c->numbers, number_count(c) - 2);
    c->eta = chain_at(c, c->zero, 1);
    if (c->outline.drops_signs)
        set_mean_sign(c->D, c->eta, job->model);
    chain_share(c, c->outline.cell, 100.0 * (double)c->outline.cell, fill_site, c);
    return true;
}

void linear_chain_clear(chain *c)
{
    algebra_free(&c->D->algebra, c->numbers, number_count(c));
}

typedef struct {
    void (*task)(const void *data, slong i);
    const void *data;
    double products; /* of one */
    _Atomic slong unfinished;
} shared_tasks;

static void run_tasks(void *data, task_list *tasks)
{
    shared_tasks *s = data;
    task_run run = {0};
    for (slong i = 0; take_neighbouring_task(tasks, &run, &i); s->unfinished--) {
        s->task(s->data, i);
        workers_report(tasks->workers, s->products);
    }
    workers_wait(tasks->workers, &s->unfinished);
}

void chain_share(const chain *c, slong count, double products, void (*task)(const void *data, slong i),
                 const void *data)
{
    /* A product in a domain counts as this many in a kernel, so that threads meet every millisecond at most.
     */
    const double slowness = 5;
    workers_share(&(task_list){c->workers, count, slowness * products, false, 0}, run_tasks,
                  &(shared_tasks){task, data, products / (double)count, count});
}
