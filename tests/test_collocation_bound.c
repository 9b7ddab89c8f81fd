/* Each step of docs/internals/collocation-bound.md, against explicit sums in doubles. They use v = beta u and
   hyperbolic functions, where the engine has balls and odds. */
#include "engine/collocation/bound.h"
#include "engine/collocation/collocation.h"
#include "engine/collocation/forgetting.h"
#include "evaluate/context.h"
#include "support/testing.h"

enum { PRECISION = 128, MOST_NODES = 12, MOST_POINTS = 64, SITES = 3 };

static double uniform(uint64_t *seed, double size)
{
    return size * ((double)random_below(seed, 2000001) / 1000000 - 1);
}

static double mid(const arb_t x)
{
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

static void assert_near(double found, double expected)
{
    if (!(fabs(found - expected) <= 1e-5 * fabs(expected) + 1e-13))
        fail_msg("%.17g is not %.17g", found, expected);
}

static double place(const interpolation *I, slong j)
{
    return log(mid(I->nodes + j));
}

/* B, or B_j. */
static double product_without(const interpolation *I, slong j, double v)
{
    double product = 1;
    for (slong k = 0; k < I->count; k++)
        product *= k == j ? 1 : tanh((v - place(I, k)) / 2);
    return product;
}

static double weight_of(const interpolation *I, slong j, double v)
{
    return product_without(I, j, v) / product_without(I, j, place(I, j)) /
           pow(cosh((v - place(I, j)) / 2), 2) / (1 - pow(product_without(I, -1, v), 2));
}

static double miss_of(const interpolation *I, double v)
{
    return 3 * (double)I->count * fabs(product_without(I, -1, v));
}

/* Bit k of the state is the spin on strand k. */
static double mixture(const double *by_state, double v)
{
    const double chance[2] = {(1 + tanh(v)) / 2, (1 - tanh(v)) / 2};
    double sum = 0;
    for (int state = 0; state < 4; state++)
        sum += by_state[state] * chance[state % 2] * chance[state / 2];
    return sum;
}

typedef struct {
    spinref_job *job;
    problem problem;
    workers workers;
    medium medium;
    double beta;
} bench;

static void bench_init(bench *b, const char *flags)
{
    b->job = job_from("--start gibbs %s", flags);
    assert_done(problem_init(&b->problem, b->job, 0), b->job);
    b->workers = (workers){.threads = 1, .monitor = &b->problem.monitor};
    medium_init(&b->medium, &b->problem.model, PRECISION);
    b->beta = fmpq_get_d(b->problem.model.start_temperature.factor);
}

static void bench_clear(bench *b)
{
    medium_clear(&b->medium);
    problem_clear(&b->problem);
    spinref_job_free(b->job);
}

/* The mixtures that are 0 or 1 in each state are the worst of the spread 1. */
static double worst_error(const interpolation *I, arb_srcptr weights, double v, double inner)
{
    double worst = 0;
    for (int ones = 0; ones < 16; ones++) {
        const double f[4] = {ones & 1, ones >> 1 & 1, ones >> 2 & 1, ones >> 3};
        double error = mixture(f, v + inner), rounding = 1e-14;
        for (slong j = 0; j < I->count; j++) {
            error -= mid(weights + j) * mixture(f, place(I, j) + inner);
            rounding += 1e-14 * fabs(mid(weights + j));
        }
        worst = fmax(worst, fabs(error) - rounding);
    }
    return worst;
}

static void interpolation_keeps_within_its_miss(void **state)
{
    bench b;
    bench_init(&b, "--beta 1");
    arb_ptr z = _arb_vec_init(2 * MOST_NODES + 6), sum = z + 1, weights = z + 2;
    mag_t miss;
    mag_init(miss);
    uint64_t seed = 1;
    double sharpest = 0;
    for (slong round = 0; round < rounds(400); round++) {
        const slong count = 1 + random_below(&seed, MOST_NODES);
        const double gap = exp(uniform(&seed, 2) - 1), width = gap * (double)count;
        double places[MOST_NODES];
        for (slong j = 0; j < count; j++)
            places[j] = gap * ((double)j + uniform(&seed, 0.4)) - width / 2;
        interpolation I;
        interpolation_init(&I, places, count, PRECISION, &b.workers);
        arb_set_d(z, exp(uniform(&seed, width / 2 + 3)));
        if (round % 8 == 0)
            arb_set(z, I.nodes + random_below(&seed, count));
        const double v = log(mid(z));
        interpolation_at(weights, miss, &I, z, weights + count);
        assert_near(mag_get_d(miss), miss_of(&I, v));
        arb_zero(sum);
        for (slong j = 0; j < count; j++) {
            assert_near(mid(weights + j), weight_of(&I, j, v));
            arb_add(sum, sum, weights + j, PRECISION);
        }
        assert_true(arb_contains_si(sum, 1) && arb_rel_accuracy_bits(sum) > 40);
        for (int i = 0; i < 20; i++) {
            const double error = worst_error(&I, weights, v, uniform(&seed, width / 2 + 3));
            assert_true(error <= mag_get_d(miss));
            sharpest = fmax(sharpest, error / (mag_get_d(miss) + 1e-9));
        }
        interpolation_clear(&I);
    }
    assert_true(sharpest > 0.25);
    mag_clear(miss);
    _arb_vec_clear(z, 2 * MOST_NODES + 6);
    bench_clear(&b);
}

static double passed(double field, double bond)
{
    return atanh(tanh(bond) * tanh(field));
}

/* The mean, over all words that go on for so many draws, of the effective bond's tanh. `pull` is the field on
   the last spin so far, if the first is +1 and if it is -1. */
static double mean_coefficient(const bench *b, const double pull[2], int draws)
{
    const model *m = &b->problem.model;
    double sum = 0;
    for (slong i = 0; draws && i < m->entries; i++) {
        const double bond = b->beta * fmpq_get_d(m->bond + i), field = b->beta * fmpq_get_d(m->field + i);
        const double next[2] = {field + passed(pull[0], bond), field + passed(pull[1], bond)};
        sum += fmpq_get_d(m->weight + i) * mean_coefficient(b, next, draws - 1);
    }
    return draws ? sum : tanh(fabs(pull[0] - pull[1]) / 2);
}

static void the_memory_length_bounds_the_sum_over_all_words(void **state)
{
    static const char *const models[] = {
        "--fields 1/2,-1/2 --beta 1", "--fields 3/2,-3/2 --beta 4", "--joint -1@1:1/3,1/2@-1/4:2/3 --beta 2",
        "--bonds -1 --beta 1/2",      "--fields 1 --beta 3",        "--bonds 0:1/4,2:3/4 --beta 3"};
    mag_t length;
    mag_init(length);
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        bench b;
        bench_init(&b, models[i]);
        memory_length(length, &b.medium);
        double sum = 1, best = HUGE_VAL, best_of_short = HUGE_VAL;
        for (int draws = 1; draws <= 12; draws++) {
            const double mean = mean_coefficient(&b, (double[]){HUGE_VAL, -HUGE_VAL}, draws);
            sum += mean;
            best = fmin(best, draws / (1 - mean));
            best_of_short = draws <= 4 ? best : best_of_short; /* the search has all these words */
        }
        assert_true(sum <= mag_get_d(length) && best < 12);
        assert_true(best <= mag_get_d(length) && mag_get_d(length) <= best_of_short * (1 + 1e-6));
        bench_clear(&b);
    }
    mag_clear(length);
}

/* One way on from a site whose outer bond is of some class, from the model alone. */
typedef struct {
    slong inner;
    double chance, field, bond;
} way_on;

static int ways_on(way_on *ways, const bench *b, hand h, slong outer)
{
    const model *m = &b->problem.model;
    const slong *classes = b->medium.class_of_entry;
    double mass = 0;
    for (slong i = 0; i < m->entries; i++)
        mass += classes[i] == outer ? fmpq_get_d(m->weight + i) : 0;
    int count = 0;
    for (slong own = 0; own < m->entries; own++)
        for (slong next = 0; next < m->entries; next++)
            if (h == LEFT ? classes[own] == outer : next == own)
                ways[count++] = (way_on){
                    classes[next],
                    fmpq_get_d(m->weight + own) * (h == LEFT ? fmpq_get_d(m->weight + next) / mass : 1),
                    b->beta * fmpq_get_d(m->field + own), b->beta * fmpq_get_d(m->bond + next)};
    return count;
}

/* For each class, a mixture with values in [-1, 1]. */
static double observable_at(slong bond_class, double v)
{
    return mixture((double[]){1, -1, -1, bond_class ? 1 : -1}, v + 0.3);
}

typedef struct {
    double size[SITES + 1], missed[SITES + 1], value[SITES + 1], after_one[MOST_POINTS];
} route_sums;

static void follow_routes(route_sums *sums, const bench *b, const side *s, int sites, slong k, slong j,
                          double weight)
{
    const double v = place(s->nodes + k, j);
    sums->size[sites] += fabs(weight);
    sums->value[sites] += weight * observable_at(k, v);
    sums->after_one[s->first[k] + j] += sites == 1 ? weight : 0;
    way_on ways[16];
    for (int i = sites < SITES ? ways_on(ways, b, s->hand, k) : 0; i-- > 0;) {
        const interpolation *I = s->nodes + ways[i].inner;
        const double image = passed(v + ways[i].field, ways[i].bond), chance = weight * ways[i].chance;
        sums->missed[sites] += fabs(chance) * miss_of(I, image);
        for (slong next = 0; next < I->count; next++)
            follow_routes(sums, b, s, sites + 1, ways[i].inner, next, chance * weight_of(I, next, image));
    }
}

static double true_value(const bench *b, hand h, int sites, slong k, double v)
{
    way_on ways[16];
    double sum = sites ? 0 : observable_at(k, v);
    for (int i = sites ? ways_on(ways, b, h, k) : 0; i-- > 0;)
        sum += ways[i].chance *
               true_value(b, h, sites - 1, ways[i].inner, passed(v + ways[i].field, ways[i].bond));
    return sum;
}

static void assert_bounds(const bench *b, const side *s, double truth)
{
    mag_t length, both;
    mag_init(length);
    mag_init(both);
    memory_length(length, &b->medium);
    side_bounds bounds;
    side_bounds_init(&bounds, s, length, SITES, &b->workers);
    route_sums sums = {.size = {0}};
    for (slong k = 0; k < b->medium.classes; k++)
        for (slong j = 0; j < side_nodes(s, k); j++)
            follow_routes(&sums, b, s, 0, k, j, mid(s->law + s->first[k] + j));
    double residual = 0;
    for (slong i = 0; i < s->points; i++)
        residual += fabs(sums.after_one[i] - mid(s->law + i));
    double error = 2 * mag_get_d(length) * (2 * sums.missed[0] + residual), first_error = error;
    for (int sites = 0; sites <= SITES; sites++) {
        assert_near(mag_get_d(bounds.after[sites].mass), sums.size[sites]);
        assert_near(mag_get_d(bounds.after[sites].error), error);
        assert_true(fabs(sums.value[sites] - truth) <= error);
        bound_of_both(both, bounds.after + sites, bounds.after);
        assert_near(mag_get_d(both), error + sums.size[sites] * first_error);
        error += 2 * sums.missed[sites];
    }
    side_bounds_clear(&bounds);
    mag_clear(length);
    mag_clear(both);
}

/* It is warm enough for 8 sites to stand for all. */
static void the_bound_of_a_side_is_its_sum_over_all_routes(void **state)
{
    static const char *const models[] = {"--fields 1,-2 --beta 1/3",
                                         "--joint 1@2:1/3,-1/2@-1:2/3 --beta 1/3"};
    for (int i = 0; i < 8; i++) {
        bench b;
        bench_init(&b, models[i % 2]);
        const hand h = (hand)(i / 2 % 2);
        landscape L;
        side s;
        assert_true(landscape_init(&L, &b.medium, h, i < 4 ? 5 : 9));
        side_init(&s, &b.medium, h, &L, &b.workers);
        assert_true(2 <= s.points && s.points <= MOST_POINTS);
        for (slong k = 0; k < b.medium.classes; k++) {
            double mass = 0;
            for (slong j = s.first[k]; j < s.first[k + 1]; j++)
                mass += mid(s.law + j);
            assert_near(mass, i % 2 ? (k ? 1.0 : 2.0) / 3 : 1);
        }
        const double truth = true_value(&b, h, 8, 0, 0);
        assert_bounds(&b, &s, truth);
        /* With a law that is far from stationary, the residual must cover the error. */
        arb_add_ui(s.law, s.law, 1, PRECISION);
        arb_sub_ui(s.law + 1, s.law + 1, 1, PRECISION);
        assert_true(side_nodes(&s, 0) > 1);
        assert_bounds(&b, &s, truth);
        side_clear(&s, &b.workers);
        landscape_clear(&L);
        bench_clear(&b);
    }
}

/* Their light cones reach 1 site to the left and 3 to the right, and 2 to each side. The least local field is
   -1/2 + 1/2 + 1/4, and the dynamics has beta = 2. */
static void each_ball_has_the_bound_of_its_window(void **state)
{
    static const row_key keys[] = {{OBS_TG, 0, 0, 2, 1}, {OBS_C, 0, 1, 2, 1}};
    static const char *const rules[] = {"", "--update-probability 1/3", "--rule metropolis"};
    const double rho[] = {1 / (4 * pow(cosh(0.5), 2)), 1 / (12 * pow(cosh(0.5), 2)), exp(-1)}, depth = 6;
    arb_ptr balls = _arb_vec_init(2);
    mag_t length;
    mag_init(length);
    for (int i = 0; i < 3; i++) {
        char flags[128];
        snprintf(flags, sizeof flags, "--joint 1@3:1/3,-1/2@1/4:2/3 --start-beta 1 --beta 2 %s", rules[i]);
        bench b;
        bench_init(&b, flags);
        memory_length(length, &b.medium);
        double error[2][SITES + 1], mass[2][SITES + 1];
        for (hand h = LEFT; h <= RIGHT; h++) {
            landscape L;
            side s;
            side_bounds bounds;
            assert_true(landscape_init(&L, &b.medium, h, depth));
            side_init(&s, &b.medium, h, &L, &b.workers);
            side_bounds_init(&bounds, &s, length, SITES, &b.workers);
            for (int sites = 0; sites <= SITES; sites++) {
                error[h][sites] = mag_get_d(bounds.after[sites].error);
                mass[h][sites] = mag_get_d(bounds.after[sites].mass);
            }
            side_bounds_clear(&bounds);
            side_clear(&s, &b.workers);
            landscape_clear(&L);
        }
        const errand task = {&b.problem.model, keys, 2, b.workers, .error = &b.job->error};
        assert_done(collocation_enclose(&task, (effort){depth, PRECISION}, balls), b.job);
        assert_near(mag_get_d(arb_radref(balls)),
                    4 * rho[i] * (error[LEFT][2] + mass[LEFT][2] * error[RIGHT][2]));
        assert_near(mag_get_d(arb_radref(balls + 1)), error[LEFT][1] + mass[LEFT][1] * error[RIGHT][3]);
        bench_clear(&b);
    }
    mag_clear(length);
    _arb_vec_clear(balls, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(interpolation_keeps_within_its_miss),
                                       cmocka_unit_test(the_memory_length_bounds_the_sum_over_all_words),
                                       cmocka_unit_test(the_bound_of_a_side_is_its_sum_over_all_routes),
                                       cmocka_unit_test(each_ball_has_the_bound_of_its_window)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
