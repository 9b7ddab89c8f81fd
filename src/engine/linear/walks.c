/* The names follow docs/internals/linear.md. */
#include "engine/linear/walks.h"

#include <math.h>
#include <stdlib.h>

#include "engine/linear/first_pairs.h"
#include "engine/linear/sizes.h"
#include "engine/linear/walk_sums.h"
#include "engine/weights_build.h"

typedef struct {
    const model *model;
    const domain *D;
    const workers *workers;
    slong horizon;
    void *storage;
    void *a, *eta, *q, *amplitude; /* the start has correlations amplitude q^|d| */
    void *a_powers, *mu;           /* up to 2 horizon */
    void *noise, *unbiased_noise;  /* v and v0, up to the horizon */
    void *kernel;                  /* K_n(r) for the current r, at (n - |r|) / 2 */
} linear;

static void *at(const linear *L, const void *v, slong i)
{
    return domain_at(L->D, v, i);
}

static slong storage_size(slong horizon)
{
    return 4 + 7 * (horizon + 1);
}

/* Whether the start's correlations take a sum over walks for each diagonal. */
static bool has_mean(const model *m, slong r)
{
    return r != 0 && (m->start != START_PRODUCT || !fmpq_is_zero(m->m0));
}

static slong horizon_of(const row_key *keys, slong count)
{
    slong horizon = 0;
    for (slong i = 0; i < count; i++)
        horizon = FLINT_MAX(horizon, keys[i].t);
    return horizon;
}

/* C(r; t, s) sums along the diagonal t + s = constant, so the keys of one diagonal share a running sum. */
static int compare_diagonals(const void *first, const void *second)
{
    const row_key *a = *(const row_key *const *)first, *b = *(const row_key *const *)second;
    return a->t + a->s != b->t + b->s ? a->t + a->s - b->t - b->s : a->s - b->s;
}

static slong run_of_distance(const row_key *keys, slong count)
{
    slong n = 1;
    while (n < count && keys[n].r == keys->r)
        n++;
    return n;
}

static double distance_products(const model *m, const row_key *keys, slong count)
{
    const double horizon = keys[count - 1].t + 1;
    double products = 4 * horizon + 4 * (double)count, diagonals = 0;
    for (const row_key *key = keys; key < keys + count; key++) {
        diagonals += key->observable == OBS_C;
        if (needs_pairs(m, key->r))
            products += 20.0 * (key->t + abs(key->r)) +
                        (key->observable == OBS_C) * (key->s / 4.0) * (key->t - key->s);
    }
    return products + FLINT_MIN(diagonals, 2 * horizon) * horizon * (has_mean(m, keys->r) ? 6 : 0.2);
}

workload walks_price(const errand *job)
{
    const model *m = job->model;
    const row_key *keys = job->keys;
    const slong count = job->count, horizon = horizon_of(keys, count);
    workload w = {.products = 30.0 * (double)horizon, .elements = 1.5 * (double)storage_size(horizon)};
    slong walkers = 1;
    for (slong i = 0, n = 0; i < count; i += n) {
        n = run_of_distance(keys + i, count - i);
        w.products += distance_products(m, keys + i, n);
        if (has_mean(m, keys[i].r))
            walkers = FLINT_MAX(walkers, FLINT_MIN(job->workers.threads, n));
    }
    /* Each thread that sums over walks has a row of its own. */
    w.elements += 2 * (double)horizon * (double)(walkers - 1);
    if (IN_EXACT_FORMS >> job->domain->kind & 1)
        size_exact_values(&w, job);
    return w;
}

static void set_constants(const linear *L)
{
    const domain *D = L->D;
    const fmpz both_bonds = fmpq_is_zero(L->model->bond) ? 0 : 2; /* in units of u */
    update_probabilities(D, L->a, L->kernel, &both_bonds);
    domain_sub(D, L->a, L->a, L->kernel);
    domain_scale(D, L->a, L->a, 1, 2);
    set_mean_sign(D, L->eta, L->model);
    set_start_decay(D, L->amplitude, L->q, L->model);
    domain_set_si(D, L->a_powers, 1, 1);
    for (slong n = 1; n <= 2 * L->horizon && workers_go_on(L->workers, n); n++)
        domain_mul(D, at(L, L->a_powers, n), at(L, L->a_powers, n - 1), L->a);
}

/* central[n] = binomial(2n, n), and the coefficients of sqrt(1 - 4z) are these over 1 - 2n. */
static void set_central(const linear *L, void *central, void *root)
{
    for (slong n = 0; n <= L->horizon && workers_go_on(L->workers, n); n++) {
        if (n)
            domain_scale(L->D, at(L, central, n), at(L, central, n - 1), 4 * n - 2, (ulong)n);
        else
            domain_set_si(L->D, central, 1, 1);
        domain_scale(L->D, at(L, root, n), at(L, central, n), n ? -1 : 1, (ulong)FLINT_ABS(2 * n - 1));
    }
}

/* mu and the bias of the noise, both downwards from the horizon, the direction in which errors shrink. */
static void set_biased_parts(const linear *L, const void *central, const void *root, void *scalars)
{
    const domain *D = L->D;
    const slong T = L->horizon;
    void *g = scalars, *c = at(L, scalars, 1), *bias = at(L, scalars, 2), *term = at(L, scalars, 3);
    domain_set_si(D, c, 1, 1);
    domain_mul(D, g, L->q, L->q);
    domain_add(D, term, c, g);
    domain_sub(D, c, c, g);
    domain_div(D, c, c, term);
    domain_div(D, g, L->q, term);
    walk_mean(D, L->workers, at(L, L->mu, 2 * T), L->q, 0, 2 * T);
    for (slong n = 2 * T - 1; n >= 0 && workers_go_on(L->workers, n); n--) {
        domain_mul(D, at(L, L->mu, n), at(L, L->mu, n + 1), g);
        if (n % 2 == 0)
            domain_addmul(D, at(L, L->mu, n), c, at(L, central, n / 2));
    }
    domain_mul(D, g, g, g);
    domain_dot(D, bias, root, at(L, L->mu, 2 * T), -2, T + 1);
    for (slong u = T; u >= 0 && workers_go_on(L->workers, u); u--) {
        if (u == 0)
            domain_set_si(D, bias, 1, 1);
        domain_mul(D, term, bias, at(L, L->a_powers, 2 * u));
        domain_mul(D, term, term, L->amplitude);
        domain_sub(D, at(L, L->noise, u), at(L, L->unbiased_noise, u), term);
        domain_sub(D, bias, bias, at(L, root, u));
        domain_mul(D, bias, bias, g);
    }
}

static void set_sequences(const linear *L)
{
    const domain *D = L->D;
    const slong size = L->horizon + 5;
    void *root = workers_need(L->workers, algebra_new(&D->algebra, size)), *central = L->kernel;
    if (!root)
        return;
    set_central(L, central, root);
    for (slong u = 0; u <= L->horizon && workers_go_on(L->workers, u); u++) {
        void *sum = at(L, L->unbiased_noise, u);
        domain_mul(D, sum, at(L, root, u), at(L, L->a_powers, 2 * u));
        if (u)
            domain_add(D, sum, sum, at(L, L->unbiased_noise, u - 1));
    }
    if (domain_is_zero(D, L->amplitude))
        D->algebra.ops->copy(&D->algebra, L->noise, L->unbiased_noise, L->horizon + 1);
    else
        set_biased_parts(L, central, root, at(L, root, L->horizon + 1));
    algebra_free(&D->algebra, root, size);
}

static void set_kernel(const linear *L, slong distance, slong horizon)
{
    for (slong k = 0, n = distance; n <= 2 * horizon && workers_go_on(L->workers, k); k++, n += 2) {
        void *entry = at(L, L->kernel, k);
        if (k == 0) {
            domain_set(L->D, entry, at(L, L->a_powers, n));
            continue;
        }
        domain_mul(L->D, entry, at(L, L->kernel, k - 1), at(L, L->a_powers, 2));
        domain_scale(L->D, entry, entry, n * (n - 1), (ulong)(k * (k + distance)));
    }
}

/* value += factor amplitude a^steps (the sum over two walkers that never meet) */
static void add_pairs(const linear *L, void *value, slong factor, slong steps, slong r, walk first,
                      walk second)
{
    const domain *D = L->D;
    scalar sum;
    scalar_init(D, sum);
    walk_pair_mean(D, L->workers, sum, L->eta, r, first, second);
    domain_scale(D, sum, sum, factor, 1);
    domain_mul(D, sum, sum, L->amplitude);
    domain_addmul(D, value, sum, at(L, L->a_powers, steps));
    scalar_clear(D, sum);
}

static void set_response(const linear *L, void *value, const row_key *key, const void *sign)
{
    const slong spare_steps = key->t - key->s - 1 - abs(key->r);
    const bool pairs = needs_pairs(L->model, key->r);
    if (spare_steps < 0 || spare_steps % 2)
        return;
    domain_mul(L->D, value, sign, at(L, pairs ? L->unbiased_noise : L->noise, key->s + 1));
    if (pairs)
        add_pairs(L, value, -2, 2L * key->s + 2, key->r, (walk){1, key->s}, (walk){-1, key->s});
    domain_mul(L->D, value, value, at(L, L->kernel, spare_steps / 2));
}

/* What is left of the start's correlations on the diagonal n. */
static void set_memory(const linear *L, void *out, slong r, slong n)
{
    if (domain_is_zero(L->D, L->amplitude) || needs_pairs(L->model, r) ||
        (L->model->start == START_PERETTO && (r + n) % 2))
        return;
    if (r == 0)
        domain_set(L->D, out, at(L, L->mu, n));
    else
        walk_mean(L->D, L->workers, out, L->q, r, n);
    domain_mul(L->D, out, out, L->amplitude);
    domain_mul(L->D, out, out, at(L, L->a_powers, n));
}

static void answer_diagonal(const linear *L, const row_key *const *diagonal, slong count, const row_key *keys,
                            void *values, const void *sign)
{
    const domain *D = L->D;
    const slong r = diagonal[0]->r, n = diagonal[0]->t + diagonal[0]->s, spare_steps = n - FLINT_ABS(r);
    const bool pairs = needs_pairs(L->model, r);
    scalar sum, part;
    scalar_init(D, sum);
    scalar_init(D, part);
    set_memory(L, sum, r, n);
    for (slong i = 0, summed = 0; i < count && workers_report(L->workers, 0); i++) {
        const row_key *key = diagonal[i];
        void *value = at(L, values, key - keys);
        if (key->observable == OBS_M) {
            domain_set_fmpq(D, value, L->model->m0);
            domain_mul(D, value, value, at(L, L->mu, key->t));
            domain_mul(D, value, value, at(L, L->a_powers, key->t));
        } else if (key->observable == OBS_TG) {
            set_response(L, value, key, sign);
        } else {
            slong end = spare_steps < 0 || spare_steps % 2 ? 0 : FLINT_MIN(key->s, spare_steps / 2) + 1;
            if (end > summed) {
                domain_dot(D, part, at(L, pairs ? L->unbiased_noise : L->noise, summed),
                           at(L, L->kernel, spare_steps / 2 - summed), -1, end - summed);
                domain_add(D, sum, sum, part);
                summed = end;
            }
            domain_mul(D, value, sum, sign);
            if (pairs)
                add_pairs(L, value, 1, n, r, (walk){r, key->t}, (walk){0, key->s});
        }
    }
    scalar_clear(D, sum);
    scalar_clear(D, part);
}

static bool same_diagonal(const row_key *a, const row_key *b)
{
    return a->t + a->s == b->t + b->s;
}

typedef struct {
    const linear *linear;
    const row_key *keys, **order;
    slong count;
    void *values;
    const void *sign;
    double products;
    _Atomic slong unfinished;
} distance_rows;

static void answer_if_first_of_diagonal(const distance_rows *d, slong i)
{
    if (i && same_diagonal(d->order[i], d->order[i - 1]))
        return;
    slong length = 1;
    while (i + length < d->count && same_diagonal(d->order[i], d->order[i + length]))
        length++;
    if (workers_report(d->linear->workers, d->products * (double)length / (double)d->count))
        answer_diagonal(d->linear, d->order + i, length, d->keys, d->values, d->sign);
}

static void answer_diagonals(void *data, task_list *tasks)
{
    distance_rows *d = data;
    for (slong i = 0; take_task(tasks, &i); d->unfinished--)
        answer_if_first_of_diagonal(d, i);
    workers_wait(tasks->workers, &d->unfinished);
}

static void answer_distance(const linear *L, const row_key *keys, slong count, void *values,
                            const row_key **order)
{
    const double products = distance_products(L->model, keys, count);
    scalar sign;
    scalar_init(L->D, sign);
    domain_pow(L->D, sign, L->eta, (ulong)abs(keys->r));
    set_kernel(L, abs(keys->r), keys[count - 1].t);
    for (slong i = 0; i < count; i++)
        order[i] = keys + i;
    qsort(order, (size_t)count, sizeof(const row_key *), compare_diagonals);
    workers_share(&(task_list){L->workers, count, products > 1e4 ? HUGE_VAL : 0, false, 0}, answer_diagonals,
                  &(distance_rows){L, keys, order, count, values, sign, products, count});
    scalar_clear(L->D, sign);
}

static void lay_out(linear *L)
{
    const slong length = L->horizon + 1;
    L->a = L->storage;
    L->eta = at(L, L->a, 1);
    L->q = at(L, L->eta, 1);
    L->amplitude = at(L, L->q, 1);
    L->a_powers = at(L, L->amplitude, 1);
    L->mu = at(L, L->a_powers, 2 * length);
    L->noise = at(L, L->mu, 2 * length);
    L->unbiased_noise = at(L, L->noise, length);
    L->kernel = at(L, L->unbiased_noise, length);
}

void walks_run(const errand *job, void *values)
{
    const model *m = job->model;
    const domain *D = job->domain;
    const row_key *keys = job->keys;
    const slong count = job->count;
    const workers *c = &job->workers;
    linear L = {.model = m, .D = D, .workers = c, .horizon = horizon_of(keys, count)};
    L.storage = workers_need(c, algebra_new(&D->algebra, storage_size(L.horizon)));
    const row_key **order = workers_need(c, malloc((size_t)count * sizeof(const row_key *)));
    if (L.storage && order) {
        lay_out(&L);
        set_constants(&L);
        set_sequences(&L);
        for (slong i = 0, n = 0; i < count && monitor_running(c->monitor); i += n) {
            n = run_of_distance(keys + i, count - i);
            answer_distance(&L, keys + i, n, at(&L, values, i), order);
        }
    }
    free(order);
    algebra_free(&D->algebra, L.storage, storage_size(L.horizon));
}
