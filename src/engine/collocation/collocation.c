#include "engine/collocation/collocation.h"

#include "engine/collocation/bound.h"
#include "engine/collocation/forgetting.h"
#include "engine/collocation/source.h"
#include "engine/weights_build.h"
#include "model/strands.h"

enum { FARTHEST = 10000, ROUGH_PRECISION = 128 };

/* By which the sum of the weights' sizes usually grows at a site. */
static const double bits_for_each_site = 2;

/* On the nodes that are expected, for the sake of the memory. */
static const double ample = 1.15;

static const char *obstacle(const model *m, const row_key *keys, slong count)
{
    (void)keys;
    (void)count;
    return m->start_temperature.form == BETA_INFINITE ? "it needs a start at T > 0" : strands_lack(m);
}

static bool is_within_reach(const errand *job)
{
    for (const row_key *key = job->keys; key < job->keys + job->count; key++)
        if (key->t > LATEST_TIME || FLINT_ABS(key->r) > FARTHEST)
            return false;
    return true;
}

/* That any window passes, on the side `h` or on both together. */
static slong most_sites(const errand *job, bool together)
{
    slong most = 0;
    for (window w = {0}; next_window(&w, job->model, job->keys, job->count);) {
        const slong left = window_sites(&w, LEFT), right = window_sites(&w, RIGHT);
        most = FLINT_MAX(most, together ? left + right : FLINT_MAX(left, right));
    }
    return most;
}

/* A guess at what gives balls of the errand's bits. If it falls short, the caller raises that. */
static effort effort_for(const errand *job)
{
    medium c;
    mag_t length;
    medium_init(&c, job->model, ROUGH_PRECISION);
    mag_init(length);
    memory_length(length, &c);
    const double growth = bits_for_each_site * (double)most_sites(job, true);
    const double bits = (double)job->bits + growth + fmin(mag_get_d_log2_approx(length), 1e9);
    mag_clear(length);
    medium_clear(&c);
    return (effort){(bits + 12) * M_LN2, (slong)bits + 40};
}

static double ball_bytes(slong precision)
{
    const double limbs = ceil((double)precision / FLINT_BITS);
    return sizeof(arb_struct) + (limbs > 2 ? 8 * limbs + 16 : 0);
}

/* The price counts in these. */
typedef struct {
    const medium *medium;
    double *nodes[2], points[2], most_nodes; /* by side, and by class */
    double products, kept, passing;          /* the last two are balls */
} estimate;

static bool expect_nodes(estimate *e, hand h, double depth)
{
    landscape L;
    if (!landscape_init(&L, e->medium, (hand)((int)h % e->medium->sides), depth))
        return false;
    for (slong k = 0; k < e->medium->classes; k++) {
        e->points[h] += e->nodes[h][k] = ample * nodes_expected(&L, k);
        e->most_nodes = fmax(e->most_nodes, e->nodes[h][k]);
    }
    landscape_clear(&L);
    return true;
}

/* The cases of a side come to this many for each pair of classes. */
static double cases_per_pair(const medium *c)
{
    return (double)c->model->entries / (double)c->classes;
}

static void expect_side(estimate *e, hand h, slong sites)
{
    const double pairs = e->points[h] * e->points[h], entries = cases_per_pair(e->medium) * pairs;
    e->products += entries * (INTERPOLATION_PRODUCTS + (double)sites / 8) + law_products(e->points[h]);
    e->kept += entries;
    e->passing = fmax(e->passing, LAW_MATRICES * pairs);
}

static void expect_window(estimate *e, const window *w, int threads)
{
    const double classes = (double)e->medium->classes, cases = (double)e->medium->cases;
    const double mean[2] = {e->points[LEFT] / classes, e->points[RIGHT] / classes};
    const double points = fmax(e->points[LEFT], e->points[RIGHT]);
    const hand last = e->medium->sides == 1 && !w->r ? LEFT : RIGHT;
    double columns = 0, room = 0;
    for (hand h = LEFT; h <= last; h++)
        for (slong sites = window_sites(w, h); sites > 0; sites--)
            e->products += cases * message_products(w, offset_on(h, sites), mean[h], mean[h], &columns);
    e->products += cases * source_products(w, mean[LEFT], mean[RIGHT], &room);
    const double entering = ldexp(1, spin_count(message_spins(w, -1)));
    const double at_source = entering * (points + e->most_nodes) + e->most_nodes * e->most_nodes;
    e->passing =
        fmax(e->passing, (last == RIGHT ? entering * points : 0) + fmax(columns * points, at_source) +
                             threads * (room + matrix_room(e->most_nodes)));
}

static workload price(const errand *job)
{
    if (!is_within_reach(job))
        return endless_work;
    const effort wanted = effort_for(job);
    medium c;
    medium_init(&c, job->model, ROUGH_PRECISION);
    double *nodes = flint_malloc(2 * (size_t)c.classes * sizeof *nodes);
    estimate e = {&c, .nodes = {nodes, nodes + c.classes}};
    workload total = endless_work;
    if (expect_nodes(&e, LEFT, wanted.depth) && (c.sides == 1 || expect_nodes(&e, RIGHT, wanted.depth))) {
        e.points[RIGHT] = e.points[c.sides - 1];
        for (int h = 0; h < c.sides; h++)
            expect_side(&e, (hand)h, most_sites(job, false));
        for (window w = {0}; next_window(&w, job->model, job->keys, job->count);)
            expect_window(&e, &w, job->workers.threads);
        const double dearer = pow((double)wanted.precision / (double)job->domain->precision, 1.5);
        total = (workload){.products = e.products,
                           .seconds = e.products * 5e-8 * fmax(dearer - 1, 0),
                           .bytes = (e.kept + e.passing) * ball_bytes(wanted.precision)};
    }
    flint_free(nodes);
    medium_clear(&c);
    return total;
}

/* All that the windows share. */
typedef struct {
    medium medium;
    side sides[2];
    side_bounds bounds[2];
    weight_table table;
    mag_t response_size;
} groundwork;

static void prepare_sides(groundwork *s, const errand *job, double depth)
{
    mag_t length;
    mag_init(length);
    memory_length(length, &s->medium);
    for (int h = 0; h < s->medium.sides; h++) {
        landscape L;
        landscape_init(&L, &s->medium, (hand)h, depth);
        side_init(s->sides + h, &s->medium, (hand)h, &L, &job->workers);
        landscape_clear(&L);
        side_bounds_init(s->bounds + h, s->sides + h, length, most_sites(job, false), &job->workers);
    }
    mag_clear(length);
}

static void add_errors(arb_ptr values, const groundwork *s, const window *w)
{
    mag_t error, of_response;
    mag_init(error);
    mag_init(of_response);
    bound_of_both(error, s->bounds[LEFT].after + window_sites(w, LEFT),
                  s->bounds[s->medium.sides - 1].after + window_sites(w, RIGHT));
    mag_mul(of_response, error, s->response_size);
    for (slong k = 0; k < w->count; k++)
        if (window_answers(w, w->keys + k))
            arb_add_error_mag(values + k, w->keys[k].observable == OBS_TG ? of_response : error);
    mag_clear(error);
    mag_clear(of_response);
}

static void sweep_window(arb_ptr values, const groundwork *s, const window *w, const workers *crew)
{
    const bool mirrored = s->medium.sides == 1 && !w->r;
    message left, right;
    message_sweep(&left, w, LEFT, s->sides, &s->table, crew);
    if (!mirrored)
        message_sweep(&right, w, RIGHT, s->sides + s->medium.sides - 1, &s->table, crew);
    if (workers_report(crew, 0)) {
        source_read(values, w, &left, mirrored ? &left : &right, &s->table, crew);
        add_errors(values, s, w);
    }
    message_free(&left, crew);
    if (!mirrored)
        message_free(&right, crew);
}

spinref_status collocation_enclose(const errand *job, effort e, arb_ptr values)
{
    /* The table is for the dynamics alone. This borrows all it has. */
    model dynamics = *job->model;
    dynamics.start = START_PRODUCT;
    domain balls;
    groundwork s;
    domain_init(&balls, DOMAIN_BALL, e.precision, &dynamics);
    const spinref_status status = weights_build(&s.table, &dynamics, &balls, false, job->error);
    if (!status) {
        if (job->corrupt)
            weights_corrupt(&s.table, &balls);
        mag_init(s.response_size);
        response_size(s.response_size, &s.table, e.precision);
        medium_init(&s.medium, job->model, e.precision);
        prepare_sides(&s, job, e.depth);
        _arb_vec_zero(values, job->count);
        for (window w = {0};
             workers_report(&job->workers, 0) && next_window(&w, job->model, job->keys, job->count);)
            sweep_window(values + (w.keys - job->keys), &s, &w, &job->workers);
        for (int h = 0; h < s.medium.sides; h++) {
            side_bounds_clear(s.bounds + h);
            side_clear(s.sides + h, &job->workers);
        }
        medium_clear(&s.medium);
        mag_clear(s.response_size);
    }
    weights_clear(&s.table);
    domain_clear(&balls);
    return status;
}

static spinref_status run(const errand *job, void *out)
{
    return collocation_enclose(job, effort_for(job), out);
}

const engine collocation_engine = {.name = "collocation",
                                   .summary = "over the cavity fields of the start",
                                   .geometries = 1 << GEOMETRY_CHAIN,
                                   .observables = M_C_AND_TG,
                                   .needs = ONE_HOP_A_STEP | SYMMETRIC_BONDS,
                                   .numbers = IN_BALLS,
                                   .averages_start = true,
                                   .takes_foreign_start = true,
                                   .obstacle = obstacle,
                                   .price = price,
                                   .run = run};
