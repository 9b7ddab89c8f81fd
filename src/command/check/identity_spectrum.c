/* The ranks of M^N, by following a basis of its image. Once that is one vector and M keeps it, M^N = M^(N+1)
   for ever: the spectrum is {1, 0}, and the trace is 1 for every N. */
#include <math.h>
#include <stdlib.h>

#include "certify/formula.h"
#include "command/check/identity.h"
#include "command/check/paths.h"

/* In reduced echelon form, which keeps exact entries small. */
typedef struct {
    void *vectors;
    slong *pivots, rank;
} basis;

typedef struct {
    const domain *D;
    path_space space;
    slong size;
} image_walk;

static void *entry(const image_walk *w, const void *vectors, slong i, slong j)
{
    return domain_at(w->D, vectors, i * w->size + j);
}

/* Clears v at the pivot of u. */
static void eliminate(const image_walk *w, void *v, const void *u, slong pivot)
{
    const domain *D = w->D;
    if (domain_is_zero(D, domain_at(D, v, pivot)))
        return;
    scalar factor;
    scalar_init(D, factor);
    domain_scale(D, factor, domain_at(D, v, pivot), -1, 1);
    for (slong j = 0; j < w->size; j++)
        if (!domain_is_zero(D, domain_at(D, u, j)))
            domain_addmul(D, domain_at(D, v, j), domain_at(D, u, j), factor);
    scalar_clear(D, factor);
}

/* Spoils v. */
static void extend(const image_walk *w, basis *b, void *v)
{
    const domain *D = w->D;
    for (slong i = 0; i < b->rank; i++)
        eliminate(w, v, entry(w, b->vectors, i, 0), b->pivots[i]);
    slong pivot = 0;
    while (pivot < w->size && domain_is_zero(D, domain_at(D, v, pivot)))
        pivot++;
    if (pivot == w->size)
        return;
    void *added = entry(w, b->vectors, b->rank, 0);
    for (slong j = 0; j < w->size; j++)
        domain_div(D, domain_at(D, added, j), domain_at(D, v, j), domain_at(D, v, pivot));
    for (slong i = 0; i < b->rank; i++)
        eliminate(w, entry(w, b->vectors, i, 0), added, pivot);
    b->pivots[b->rank++] = pivot;
}

/* The image of the basis `from`, or of the whole space if that is NULL, under one site's operator. */
static bool map_basis(const image_walk *w, basis *to, const basis *from, slong site, monitor *m)
{
    const algebra *A = &w->D->algebra;
    void *unit = path_vector(&w->space, 0), *image = path_vector(&w->space, 1);
    to->rank = 0;
    for (slong i = 0; i < (from ? from->rank : w->size) && monitor_advance(m, 0); i++) {
        for (slong j = 0; !from && j < w->size; j++)
            domain_set_si(w->D, algebra_at(A, unit, j), i == j, 1);
        operator_apply(&w->space.M, image, from ? entry(w, from->vectors, i, 0) : unit, site, true);
        extend(w, to, image);
    }
    return monitor_running(m);
}

/* M maps a line that is its image to itself, so one entry shows the factor. */
static void write_eigenvalue(text *out, const image_walk *w, const basis *line)
{
    const slong cell = cell_length(w->space.weights.model);
    for (slong site = 0; site < cell; site++)
        operator_apply(&w->space.M, path_vector(&w->space, site % 2),
                       site ? path_vector(&w->space, (site + 1) % 2) : line->vectors, site, true);
    const void *factor = domain_at(w->D, path_vector(&w->space, (cell - 1) % 2), line->pivots[0]);
    if (w->D->kind == DOMAIN_RESIDUE)
        text_format(out, "%lu", *(const ulong *)factor);
    else
        formula_write(out, w->D, factor, w->space.weights.model);
}

static void report_ranks(const image_walk *w, basis *bases, slong horizon, monitor *m, spinref_result *result)
{
    const slong cell = cell_length(w->space.weights.model),
                last = settling_power(w->space.weights.model, horizon);
    const basis *now = NULL;
    char statement[96], rank[24];
    for (slong site = 0; site < last * cell && map_basis(w, bases + site % 2, now, site, m); site++) {
        now = bases + site % 2;
        monitor_advance(m, 1 / (double)(last * cell));
        snprintf(rank, sizeof rank, "%ld", now->rank);
        snprintf(statement, sizeof statement, "rank M^%ld%s", (site + 1) / cell,
                 site + 1 == last * cell ? " = 1" : "");
        if ((site + 1) % cell == 0)
            report_exact(result, &spectrum_identity, horizon, statement, rank,
                         site + 1 == last * cell ? "1" : NULL);
    }
    text factor = {0};
    if (now && now->rank == 1)
        write_eigenvalue(&factor, w, now);
    snprintf(statement, sizeof statement, "M^%ld = c M^%ld with c = 1, so lambda_2 = 0", last + 1, last);
    report_exact(result, &spectrum_identity, horizon, statement,
                 factor.length ? text_string(&factor) : "none", "1");
    text_clear(&factor);
}

/* The image of M has at most half the dimension of the space, since M ignores the sender's last spin. */
static spinref_status price(cost *c, const context *S, slong horizon)
{
    const double size = path_vector_size(S->model, horizon);
    workload w = operator_measure(S->model, horizon, false);
    /* Most products in the elimination have a zero in them. */
    w.products = w.products * (size / 8 + (double)cell_length(S->model)) + pow(size, 3) / 240;
    w.elements += size * size / 8;
    if (S->domain->kind == DOMAIN_RESIDUE)
        w.elements += size * size;
    const slong sites = FLINT_MAX(horizon + 1, cell_length(S->model) > 1 ? 2 * horizon + 2 : 0);
    return cost_of_domain_work(c, S, w, (factor_counts){horizon * sites, sites, sites});
}

static spinref_status run_in(const context *S, slong horizon, spinref_result *result)
{
    image_walk w = {.D = S->domain};
    basis bases[2] = {{0}};
    spinref_status status = path_space_init(&w.space, S, horizon, 2);
    w.size = w.space.M.size;
    for (int i = 0; !status && i < 2; i++) {
        bases[i] = (basis){algebra_new(&w.D->algebra, w.size * w.size / 2),
                           calloc((size_t)w.size, sizeof(slong)), 0};
        status = bases[i].vectors && bases[i].pivots ? SPINREF_OK : OUT_OF_MEMORY(S->error);
    }
    if (!status) {
        monitor_begin(S->monitor, 1);
        report_ranks(&w, bases, horizon, S->monitor, result);
        status = monitor_status(S->monitor, S->error);
    }
    for (int i = 0; i < 2; i++) {
        algebra_free(&w.D->algebra, bases[i].vectors, w.size * w.size / 2);
        free(bases[i].pivots);
    }
    path_space_clear(&w.space);
    return status;
}

/* Ranks need exact arithmetic. A transcendental x is as good as a variable. */
static spinref_status plan(inquiry *q)
{
    context *S = &q->context;
    accuracy exact = {.kind = x_is_rational(&S->model->temperature, S->model->unit) ? DOMAIN_FRACTION
                                                                                    : DOMAIN_FUNCTION};
    domain D;
    S->domain = &D;
    accuracy_domain(&D, exact, S);
    if (S->request->form == FORM_DIGITS &&
        (price(&q->cost, S, job_get(q->job, "tmax") ? q->horizon : 1) || q->cost.seconds >= 120)) {
        exact.kind = DOMAIN_RESIDUE;
        domain_clear(&D);
        accuracy_domain(&D, exact, S);
    }
    const spinref_status status = price(&q->cost, S, q->horizon);
    domain_clear(&D);
    S->domain = NULL;
    return status ? status : inquiry_keep(q, &exact, sizeof exact);
}

static spinref_status report(inquiry *q, spinref_result *result)
{
    domain D;
    context S = q->context;
    S.domain = &D;
    accuracy_domain(&D, *(const accuracy *)q->data, &S);
    result_note(result, spectrum_identity.name,
                D.kind == DOMAIN_FRACTION ? "exact ranks at this temperature"
                : D.kind == DOMAIN_RESIDUE
                    ? "exact arithmetic is out of reach here, so these ranks are modulo a prime: "
                      "strong evidence, but no proof"
                : S.model->temperature.form == BETA_RATIONAL
                    ? "exact ranks over Q(x), and so at this temperature, where x is transcendental"
                    : "exact ranks over Q(x); at a single algebraic x they may fall sooner");
    const spinref_status status = run_in(&S, q->horizon, result);
    domain_clear(&D);
    return status;
}

const identity spectrum_identity = {"spectrum",        1,   3, adapt_to_product_start, plan, report,
                                    applies_to_chains, NULL};
