/* gamma = (2 pi)^-t_m from its defining sum, and that the messages in it are normalised, causal fixed points.
 */
#include "command/check/identity.h"
#include "command/check/paths.h"

enum { GAMMA, NORMALISED, CAUSAL, FIXED_POINT, FAMILIES };

typedef struct {
    slong horizon;
    slong first[FAMILIES + 1]; /* pair of each family */
} families;

enum { LEFT, RIGHT, IMAGE, SPARE, VECTORS };

typedef struct {
    const domain *D;
    path_space space;
    void *sides;
    slong next[FAMILIES];
} collector;

/* A NULL `right` is 1. */
static void add_pair(collector *c, int family, const void *left, const void *right)
{
    const slong pair = c->next[family]++;
    domain_set(c->D, domain_at(c->D, c->sides, 2 * pair), left);
    domain_set(c->D, domain_at(c->D, c->sides, 2 * pair + 1),
               right ? right : weight_at(&c->space.weights, 0, SLOT_ONE));
}

/* Sums out the sender's spins from the last down, in place. What is left of the spins up to time k must not
   depend on the receiver's from time k on, and in the end must be 1. */
static void add_marginals(collector *c, void *message)
{
    const algebra *A = &c->D->algebra;
    const slong paths = c->space.M.paths, rows = c->space.M.size / paths;
    for (slong kept = paths; kept > 1; kept /= 2) {
        for (slong row = 0; row < rows; row++)
            for (slong i = 0; i < kept; i++)
                add_pair(c, CAUSAL, algebra_at(A, message, row * paths + i),
                         algebra_at(A, message, (row - row % paths + row % (kept / 2)) * paths + i));
        for (slong row = 0; row < rows; row++)
            A->ops->add(A, algebra_at(A, message, row * paths),
                        algebra_at(A, message, row * paths + kept / 2), kept / 2);
    }
    for (slong row = paths; row < rows; row++)
        A->ops->add(A, algebra_at(A, message, row % paths * paths), algebra_at(A, message, row * paths), 1);
    for (slong row = 0; row < paths; row++)
        add_pair(c, NORMALISED, algebra_at(A, message, row * paths), NULL);
}

static void add_site(collector *c, slong site)
{
    const path_operator *M = &c->space.M;
    void *image = path_vector(&c->space, IMAGE), *own = path_vector(&c->space, SPARE);
    for (int side = LEFT; side <= RIGHT; side++) {
        void *incoming = path_vector(&c->space, side);
        operator_message(M, incoming, image, side == LEFT ? site - 1 : site + 1, side == LEFT);
        operator_message(M, own, image, site, side == LEFT);
        operator_apply(M, image, incoming, site, side == LEFT);
        if (!monitor_running(M->monitor))
            return;
        for (slong i = 0; i < M->size; i++)
            add_pair(c, FIXED_POINT, domain_at(c->D, image, i), domain_at(c->D, own, i));
        add_marginals(c, own);
    }
    domain_set_si(c->D, own, 0, 1);
    operator_close(M, own, path_vector(&c->space, LEFT), path_vector(&c->space, RIGHT), site);
    add_pair(c, GAMMA, own, NULL);
}

static spinref_status plan_sides(attempt *a, const void *data)
{
    const slong horizon = ((const families *)data)->horizon;
    const double sites = (double)cell_length(a->context.model);
    return path_space_cost(&a->cost, &a->context, horizon, sites * (double)(4 * horizon + 7),
                           12 * sites * path_vector_size(a->context.model, horizon));
}

static spinref_status run_sides(attempt *a, const void *data)
{
    const families *f = data;
    const context *S = &a->context;
    const domain *D = S->domain;
    const slong sites = cell_length(S->model), total = 2 * f->first[FAMILIES];
    collector c = {.D = D, .sides = algebra_new(&D->algebra, total)};
    for (int i = 0; i < FAMILIES; i++)
        c.next[i] = f->first[i];
    spinref_status status = path_space_init(&c.space, S, f->horizon, VECTORS);
    if (!status && !c.sides)
        status = OUT_OF_MEMORY(S->error);
    for (slong site = 0; !status && site < sites; site++) {
        add_site(&c, site);
        monitor_advance(S->monitor, S->share / (double)sites);
        status = monitor_status(S->monitor, S->error);
    }
    for (slong i = 0; !status && i < a->count; i++)
        domain_set(D, domain_at(D, a->values, i), domain_at(D, c.sides, a->which[i]));
    path_space_clear(&c.space);
    algebra_free(&D->algebra, c.sides, total);
    return status;
}

/* The factor is the same on both sides, so exact forms leave it out. */
static shape shape_of(const void *data, slong index)
{
    const families *f = data;
    return (shape){index / 2 < f->first[GAMMA + 1] ? SHAPE_OVER_TWO_PI : SHAPE_PLAIN, f->horizon, true};
}

static spinref_status plan(inquiry *q)
{
    const context *S = &q->context;
    const slong sites = cell_length(S->model), horizon = q->horizon;
    spinref_status status = path_space_admit(S, 12 * (double)sites * path_vector_size(S->model, horizon));
    if (status)
        return status;
    const slong paths = WORD(2) << horizon, rows = S->model->bond_classes * paths;
    const slong per_site[FAMILIES] = {1, 2 * paths, 2 * rows * (2 * paths - 2), 2 * rows * paths};
    families f = {.horizon = horizon};
    for (int i = 0; i < FAMILIES; i++)
        f.first[i + 1] = f.first[i] + sites * per_site[i];
    status = inquiry_keep(q, &f, sizeof f);
    const quantities sides = {2 * f.first[FAMILIES], q->data, plan_sides, run_sides,
                              .shape_of = S->request->form == FORM_DIGITS ? shape_of : NULL};
    return status ? status : values_plan(&q->sides, S, &sides, &q->cost);
}

static spinref_status report(inquiry *q, spinref_result *result)
{
    const slong *first = ((const families *)q->data)->first;
    const char *const statements[FAMILIES] = {
        q->context.request->form == FORM_DIGITS ? "gamma = (2 pi)^-t_m" : "gamma (2 pi)^t_m = 1",
        "phi is normalised", "phi is causal", "M phi = phi"};
    spinref_status status = SPINREF_OK;
    for (int i = 0; !status && i < FAMILIES; i++)
        status = sides_round_worst(&q->sides, first[i], first[i + 1] - first[i]);
    for (int i = 0; !status && i < FAMILIES; i++)
        report_pairs(result, &gamma_identity, q->horizon, statements[i], &q->sides, first[i],
                     first[i + 1] - first[i]);
    return status;
}

static bool applies(const spinref_job *job, const model *m, spinref_error *why)
{
    return m->tree || applies_to_chains(job, m, why);
}

const identity gamma_identity = {"gamma", 1, 5, adapt_to_product_start, plan, report, applies, NULL};
