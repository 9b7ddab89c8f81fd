/* The compressed engine against exact witnesses, and with its search spoilt. SPINREF_TEST_MULTIPLIER=40 makes
   it 1,000 models. */
#include <fenv.h>
#include <string.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "base/float_state.h"
#include "engine/compressed/colours.h"
#include "engine/weights_build.h"
#include "evaluate/observables.h"
#include "support/evaluating.h"
#include "support/oracle.h"
#include "support/solving.h"
#include "support/zigzags.h"

/* What the source of moments below is to do, and what came of it. */
static struct {
    blas blas;
    encloser encloser;
    spoiler *spoil_start;
    bool is_second_opinion;
    enclosure terms;
} engine_under_test;

static spinref_status compressed_moments(const context *S, const row_key *keys, slong count, void *values)
{
    if (closed_cone(S->model, keys, count))
        return STATUS_UNABLE;
    domain balls;
    weight_table T;
    domain_init(&balls, DOMAIN_BALL, 256, S->model);
    assert_int_equal(weights_build(&T, S->model, &balls, false, S->error), SPINREF_OK);
    const workers c = context_workers(S, 0);
    engine_under_test.encloser.table = &T;
    engine_under_test.encloser.blas = &engine_under_test.blas;
    const spinref_status status = (moves_by_colour(S->model) ? enclose_by_colour : enclose_keys)(
        &engine_under_test.encloser, keys, count, values, &engine_under_test.terms, &c, S->error);
    weights_clear(&T);
    domain_clear(&balls);
    return status;
}

typedef struct {
    spinref_job *job;
    problem problem;
    domain balls;
    row_key *keys;
    slong count;
    arb_ptr truth, values;
    const char *flags;
} trial;

static void trial_init(trial *t, const char *flags)
{
    *t = (trial){.job = job_from("%s --observables m,C%s", flags, strstr(flags, "checkerboard") ? "" : ",TG"),
                 .flags = flags};
    assert_done(problem_init(&t->problem, t->job, 0), t->job);
    assert_done(rows_list(&t->keys, &t->count, &t->problem.model, &t->problem.request, &t->job->error),
                t->job);
    domain_init(&t->balls, DOMAIN_BALL, 256, &t->problem.model);
    t->problem.context.domain = &t->balls;
    t->truth = _arb_vec_init(2 * t->count);
    t->values = t->truth + t->count;
}

static void trial_clear(trial *t)
{
    _arb_vec_clear(t->truth, 2 * t->count);
    domain_clear(&t->balls);
    free(t->keys);
    problem_clear(&t->problem);
    spinref_job_free(t->job);
}

/* Returns false if no exact engine can afford it. */
static bool find_truth(const trial *t, double most_seconds)
{
    return !evaluate_within(&most_seconds, &t->problem.context, with_fixed_bits(80), t->keys, t->count,
                            t->truth);
}

typedef enum { ANY_PLAN, LINES_ONLY } plan_kind;

static spinref_status compress(const trial *t, double radius, double bytes, spoiler *spoil, plan_kind kind)
{
    engine_under_test.encloser = (encloser){
        .spoil = spoil, .spoil_start = engine_under_test.spoil_start, .lines_only = kind == LINES_ONLY};
    engine_under_test.terms = (enclosure){.radius = radius,
                                          .most_bytes = bytes,
                                          .kernel = KERNEL_AUTO,
                                          .is_second_opinion = engine_under_test.is_second_opinion};
    const context *S = &t->problem.context;
    moments M = moments_of(S->model);
    observables_want(&M.symmetries, &M, t->keys, t->count);
    assert_done(moments_sort(&M, S->error), t->job);
    assert_done(moments_allocate(&M, S->domain, S->error), t->job);
    const spinref_status status = M.count ? compressed_moments(S, M.keys, M.count, M.values) : SPINREF_OK;
    if (!status)
        observables_get(S, &M.symmetries, &M, t->keys, t->count, t->values, NULL);
    moments_clear(&M);
    return status;
}

typedef struct {
    double radius, error; /* the greatest */
} outcome;

static outcome assert_no_ball_misses(const trial *t)
{
    outcome o = {0, 0};
    arb_t gap;
    arb_init(gap);
    for (slong i = 0; i < t->count; i++) {
        const row_key *k = t->keys + i;
        assert_true(mag_cmp_2exp_si(arb_radref(t->truth + i), -60) < 0);
        if (!arb_overlaps(t->values + i, t->truth + i))
            fail_msg("%s: %s misses at site %d r %d t %d s %d", t->flags, observable_names[k->observable],
                     k->site, k->r, k->t, k->s);
        arb_sub(gap, t->values + i, t->truth + i, 128);
        o.error = fmax(o.error, fabs(arf_get_d(arb_midref(gap), ARF_RND_NEAR)));
        o.radius =
            fmax(o.radius, arb_is_finite(t->values + i) ? mag_get_d(arb_radref(t->values + i)) : INFINITY);
    }
    arb_clear(gap);
    return o;
}

/* Long times where the master equation or the linear engine is the witness, and the sweep's times otherwise.
 */
static void add_random_job(text *flags, uint64_t *seed)
{
    static const char *const temperatures[] = {"0", "0.01", "0.1", "0.3", "1", "3"};
    const slong kind = random_below(seed, 8), r = random_below(seed, 2) ? 0 : random_below(seed, 9) - 4;
    slong t = 2 + random_below(seed, 15);
    bool own_past = false;
    if (kind == 0) {
        text_format(flags, " --bonds %s --m0 %ld/4", random_below(seed, 3) ? "1" : "1:3/4,-1:1/4",
                    random_below(seed, 5));
        t = 15 + random_below(seed, 15);
    } else {
        add_random_model(flags, seed);
        if (random_below(seed, 3) == 0)
            add_random_direction(flags, seed);
        if (random_below(seed, 3) == 0 && !strstr(text_string(flags), "equilibrium")) {
            add_random_own_past(flags, seed);
            t = t / 3 + 2;
            own_past = true;
        }
    }
    const char *so_far = text_string(flags);
    const bool sample = strstr(so_far, "--sample"),
               open = sample && !strstr(so_far, "--ring") && !strstr(so_far, "--periodic");
    const bool both = !sample && kind && random_below(seed, 3) == 0;
    if (open && own_past && random_below(seed, 2))
        text_add(flags, " --update checkerboard");
    t = open ? (own_past ? 2 : 4) * t : both ? t / 3 + 2 : t;
    text_format(flags, " --temperature %s --times 0,1,%ld,%ld..%ld", temperatures[random_below(seed, 6)],
                t / 2, t - 1, t);
    text_format(flags, " --distances %ld --sublattice %s --threads 1", r, both ? "both" : "same");
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void no_ball_misses_in_random_models(void **state)
{
    uint64_t seed = 31;
    const slong wanted = rounds(25);
    double *ratios = calloc((size_t)wanted, sizeof *ratios);
    slong models = 0, truncated = 0, refused = 0;
    while (models < wanted) {
        text flags = {0};
        trial t;
        add_random_job(&flags, &seed);
        const double radius = pow(10, -1 - (double)random_below(&seed, 9));
        trial_init(&t, text_string(&flags));
        const spinref_status status =
            find_truth(&t, 1) ? compress(&t, radius, 4e7, NULL, ANY_PLAN) : SPINREF_BAD_INPUT;
        if (!status && engine_under_test.terms.greatest_rank) {
            const outcome o = assert_no_ball_misses(&t);
            assert_true(o.radius <= radius * (1 + 1e-6));
            models++;
            if (o.error > 1e-13)
                ratios[truncated++] = o.radius / o.error;
        }
        refused += engine_under_test.terms.within_reach > 0 && status == STATUS_UNABLE;
        trial_clear(&t);
        text_clear(&flags);
    }
    assert_true(truncated > models / 5 && refused < models / 4);
    qsort(ratios, (size_t)truncated, sizeof *ratios, compare_doubles);
    print_message("%ld models, and %ld refused. In the %ld with an error above 1e-13, the radius is %.1f to "
                  "%.0f times the error, and %.0f in the median\n",
                  models, refused, truncated, ratios[0], ratios[truncated - 1], ratios[truncated / 2]);
    free(ratios);
}

static void an_open_sample_agrees_with_brute_force(void **state)
{
    const oracle_ring ring = {5, 5, {1, -2, 1, 2, 0}, {1, 0, -1, 2, 1}, {3, -6, 9, 0, 12}, .base = 2};
    oracle_values *v = oracle_new();
    fmpq_t one;
    fmpq_init(one);
    fmpq_one(one);
    oracle_add(v, &ring, one, ring.sites);
    trial t;
    trial_init(&t, "--sample-bonds 1,-2,1,2 --sample-fields 1,0,-1,2,1 --m0 1/4,-1/2,3/4,0,1 --beta log(2) "
                   "--tmax 5 --distances -4..4");
    for (slong i = 0; i < t.count; i++) {
        const row_key k = t.keys[i];
        arb_set_fmpq(t.truth + i,
                     k.observable == OBS_M
                         ? &v->m[k.site][k.t]
                         : &(k.observable == OBS_C ? v->C : v->TG)[k.site + k.r][k.site][k.t][k.s],
                     128);
    }
    assert_done(compress(&t, 1e-10, 1e9, NULL, ANY_PLAN), t.job);
    assert_true(assert_no_ball_misses(&t).radius < 1e-10);
    trial_clear(&t);
    fmpq_clear(one);
    oracle_free(v);
}

/* Spoils the messages whose numbers, in the order of the search, are bits of `chosen`. */
static struct {
    int seen;
    uint64_t chosen;
    double factor;
} damage;

static void scale_blocks(message *m, int position, bool first_entry_only)
{
    for (int pattern = 0; position < zigzag_length(&m->shape) && pattern < PATTERNS; pattern++) {
        const message_block b = message_block_at(m, zigzag_instant(&m->shape, position), pattern);
        for (int i = 0; b.entries && i < (first_entry_only ? 1 : b.rows * b.columns); i++)
            m->cores[position].blocks[pattern][i] *= damage.factor;
    }
}

static void scale_chosen(message *m)
{
    if (damage.chosen >> damage.seen++ % 64 & 1)
        scale_blocks(m, 0, false);
}

static void perturb_a_core(message *m)
{
    scale_blocks(m, zigzag_length(&m->shape) / 2, true);
}

static void cut_to_rank_one(message *m)
{
    for (int i = 0; i < zigzag_length(&m->shape) * LABELS; i++)
        m->ranks[i / LABELS][i % LABELS] = FLINT_MIN(m->ranks[i / LABELS][i % LABELS], 1);
}

static void leave_alone(message *m)
{
}

static blas sound_blas;

static void wrong_product(const char *x, const char *y, const int *m, const int *n, const int *k,
                          const double *factor, const double *a, const int *a_stride, const double *b,
                          const int *b_stride, const double *keep, double *c, const int *c_stride,
                          size_t x_length, size_t y_length)
{
    sound_blas.dgemm(x, y, m, n, k, factor, a, a_stride, b, b_stride, keep, c, c_stride, x_length, y_length);
    c[0] *= 1.001;
}

static const char *const spoilt_jobs[] = {
    "--fields 1/2,-1/2 --temperature 1 --m0 1/2 --tmax 5 --distances 0,2 --threads 1",
    "--joint 1@1/2:2/3,-1/2@-1:1/3 --temperature 0.5 --m0 1/3 --tmax 4 --distances -1,0 --sublattice same "
    "--threads 1",
    "--sample-bonds 1,-1,2 --sample-fields 0,1/2,-1,1 --beta 1 --start equilibrium --times 11,12 --distances "
    "0,3 --threads 1",
    "--rule metropolis --beta 1/2 --m0 1/2 --tmax 4 --distances 0,2 --threads 1",
    "--sample-bonds 1,-1 --sample-fields 0,1/2 --periodic --self-coupling 1/2 --beta 1 --start equilibrium "
    "--tmax 3 --threads 1"};

static void a_spoilt_search_widens_the_balls_which_still_hold(void **state)
{
    spoiler *const spoilers[] = {perturb_a_core, cut_to_rank_one, leave_alone};
    int telling = 0; /* a quotient may have an infinite radius, which shows nothing */
    damage.factor = 1.001;
    sound_blas = engine_under_test.blas;
    for (int job = 0; job < 5; job++) {
        trial t;
        trial_init(&t, spoilt_jobs[job]);
        assert_true(find_truth(&t, 10));
        assert_done(compress(&t, 1e-9, 1e9, leave_alone, ANY_PLAN), t.job);
        assert_true(assert_no_ball_misses(&t).radius < 1e-9);
        for (int i = 0; i < 3; i++) {
            engine_under_test.blas.dgemm = spoilers[i] == leave_alone ? wrong_product : sound_blas.dgemm;
            assert_done(compress(&t, 1e-9, 1e9, spoilers[i], (plan_kind)((job + i) % 2)), t.job);
            const outcome o = assert_no_ball_misses(&t);
            telling += o.error > 1e-5 && isfinite(o.radius);
        }
        engine_under_test.blas = sound_blas;
        trial_clear(&t);
    }
    assert_true(11 <= telling && telling <= 15);
}

/* In a strong field every value is near 1, and a message that is scaled errs by nearly all that its residual
   allows. So each term of the bound is needed for some choice: a single residual, or with large factors a
   product of two. */
static void each_term_of_the_bound_is_needed(void **state)
{
    trial t;
    trial_init(
        &t, "--sample-bonds 1,1,1,1,1 --sample-fields 3,3,3,3,3,3 --beta 1 --m0 0.9 --times 6 --threads 1");
    assert_true(find_truth(&t, 10));
    double closest = INFINITY;
    for (int i = 0; i < 24 + 2; i++) {
        damage.seen = 0;
        damage.factor = i < 24 ? 1.001 : 1000;
        damage.chosen = i < 24 ? UINT64_C(1) << i : i == 24 ? UINT64_MAX : UINT64_C(0x3333333333333333);
        assert_done(compress(&t, 1e-9, 1e9, scale_chosen, ANY_PLAN), t.job);
        const outcome o = assert_no_ball_misses(&t);
        closest = fmin(closest, o.radius / o.error);
    }
    assert_true(closest < 2);
    trial_clear(&t);

    /* Caps of zeros, without parents, leave only the product of their residuals. */
    trial_init(&t, "--fields 3 --beta 1 --m0 0.9 --times 1 --threads 1");
    damage.factor = 0;
    damage.chosen = UINT64_MAX;
    assert_true(find_truth(&t, 10));
    assert_done(compress(&t, 1e-9, 1e9, scale_chosen, LINES_ONLY), t.job);
    assert_true(assert_no_ball_misses(&t).error > 0.9);
    trial_clear(&t);
}

static void scale_all(message *m)
{
    scale_blocks(m, 0, false);
}

/* Favours the histories that end in -1, whoever has that spin, which no causal message does. */
static void look_ahead(message *m)
{
    const int last = zigzag_length(&m->shape) - 1;
    for (int position = last - 1; position <= last; position++)
        for (int pattern = 1; pattern < SPINS; pattern += 2) {
            const message_block b = message_block_at(m, zigzag_instant(&m->shape, position), pattern);
            for (int i = 0; b.entries && i < b.rows * b.columns; i++)
                m->cores[position].blocks[pattern][i] *= 3;
        }
}

/* Any multiple of the true messages is a cycle without residuals, and any message leads to one. */
static void a_cycle_may_have_any_factor(void **state)
{
    static const char *const jobs[] = {
        "--fields 1/2,-1/2 --temperature 1 --m0 1/2 --times 4,5",
        "--sample-bonds 1,-1/2 --sample-fields 1/2,-1 --periodic --beta 1 --m0 1/3 --times 5",
        "--fields 1/4 --rule metropolis --beta 1 --m0 1/2 --tmax 4"};
    for (int job = 0; job < 3; job++) {
        trial t;
        text flags = {0};
        text_format(&flags, "%s --threads 1", jobs[job]);
        trial_init(&t, text_string(&flags));
        assert_true(find_truth(&t, 10));
        for (int i = 0; i < 2; i++) {
            damage.factor = 2;
            engine_under_test.spoil_start = i ? look_ahead : scale_all;
            assert_done(compress(&t, 1e-9, 1e9, NULL, ANY_PLAN), t.job);
            assert_true(assert_no_ball_misses(&t).radius <= 1e-9);
        }
        engine_under_test.spoil_start = NULL;
        assert_done(compress(&t, 1e-9, 1e9, look_ahead, ANY_PLAN), t.job);
        assert_true(assert_no_ball_misses(&t).radius > 0.1);
        trial_clear(&t);
        text_clear(&flags);
    }
}

/* The two members of the cycle are the first messages, and all others follow from them. */
static void twice_the_true_messages_give_the_true_values(void **state)
{
    trial t;
    trial_init(&t, "--fields 1/2,-1/2 --temperature 1 --m0 1/2 --times 8 --sublattice same --threads 1");
    assert_true(find_truth(&t, 10));
    for (int i = 0; i < 3; i++) {
        damage.seen = 0;
        damage.chosen = 3;
        damage.factor = i == 0 ? 2 : i == 1 ? -0.01 : 100;
        assert_done(compress(&t, 1e-8, 1e9, scale_chosen, ANY_PLAN), t.job);
        assert_true(assert_no_ball_misses(&t).radius < (i ? 1e-5 : 1e-8));
    }
    trial_clear(&t);
}

/* At a coarse radius the errors are plain to see, and they are not the same. */
static void a_second_opinion_finds_other_messages(void **state)
{
    trial t;
    trial_init(&t, "--fields 1/2,-1/2 --temperature 1 --m0 1/2 --times 12 --sublattice same --threads 1");
    assert_true(find_truth(&t, 10));
    double errors[2];
    for (int i = 0; i < 2; i++) {
        engine_under_test.is_second_opinion = i;
        assert_done(compress(&t, 1e-2, 1e9, NULL, ANY_PLAN), t.job);
        errors[i] = assert_no_ball_misses(&t).error;
    }
    engine_under_test.is_second_opinion = false;
    assert_true(fabs(errors[0] - errors[1]) > 1e-3 * errors[0] && errors[0] > 1e-10);
    trial_clear(&t);
}

/* Strong fields, and mostly one start: some histories are then all but impossible. */
static void add_frozen_job(text *flags, uint64_t *seed)
{
    static const char *const fields[] = {"1/2,-1/2", "2,-3", "1,-2", "3,-1", "5/2,-1/2", "1/2,-3/2", "2,-2"};
    static const char *const bonds[] = {"1", "1", "-1", "1,-1", "1,1/2"}, *const starts[] = {"1", "-1", "1",
                                                                                             "1/2"};
    static const char *const temperatures[] = {"0", "0.02", "0.04", "0.1"};
    const char *bond = bonds[random_below(seed, 5)];
    const bool both = random_below(seed, 4) == 0;
    const bool own_past = !both && random_below(seed, 3) == 0;
    const slong t = own_past ? 4 + random_below(seed, 3)
                             : (both ? 5 : 10) + random_below(seed, both                ? 4
                                                                    : strchr(bond, ',') ? 4
                                                                                        : 9);
    text_format(flags, "--fields %s --bonds %s", fields[random_below(seed, 7)], bond);
    if (own_past)
        add_random_own_past(flags, seed);
    text_format(flags, " --m0 %s", starts[random_below(seed, 4)]);
    text_format(flags, " --temperature %s", temperatures[random_below(seed, 4)]);
    text_format(flags, " --distances %ld", random_below(seed, 3) ? 0 : random_below(seed, 4));
    text_format(flags, " --times 0,1,%ld..%ld --sublattice %s --threads 1", t - 2, t, both ? "both" : "same");
}

/* With messages that are scaled far off, the product of the two sides' errors is most of the radius. */
static void frozen_chains_are_served_and_no_ball_misses(void **state)
{
    uint64_t seed = 18;
    for (slong models = 0; models < rounds(10);) {
        text flags = {0};
        trial t;
        add_frozen_job(&flags, &seed);
        trial_init(&t, text_string(&flags));
        const double radius = pow(10, -2 - (double)random_below(&seed, 6));
        damage.factor = random_below(&seed, 2) ? 1000 : -3;
        damage.chosen = (uint64_t)random_below(&seed, 1L << 30) * UINT64_C(0x9e3779b97f4a7c15);
        if (find_truth(&t, 1)) {
            if (compress(&t, radius, 1e9, NULL, ANY_PLAN))
                fail_msg("%s: %g is refused", t.flags, radius);
            assert_true(assert_no_ball_misses(&t).radius <= radius * (1 + 1e-6));
            assert_done(compress(&t, 1e-3, 1e9, scale_chosen, LINES_ONLY), t.job);
            assert_true(isfinite(assert_no_ball_misses(&t).radius));
            damage.factor = 1 + 1e-6 * damage.factor;
            assert_done(compress(&t, 1e-7, 1e9, scale_chosen, ANY_PLAN), t.job);
            assert_no_ball_misses(&t);
            models++;
        }
        trial_clear(&t);
        text_clear(&flags);
    }
}

/* On x86, fegetround does not see this. */
static void round_upward(void)
{
#ifdef __SSE2__
    _MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
#else
    fesetround(FE_UPWARD);
#endif
}

static void careless_product(const char *x, const char *y, const int *m, const int *n, const int *k,
                             const double *factor, const double *a, const int *a_stride, const double *b,
                             const int *b_stride, const double *keep, double *c, const int *c_stride,
                             size_t x_length, size_t y_length)
{
    sound_blas.dgemm(x, y, m, n, k, factor, a, a_stride, b, b_stride, keep, c, c_stride, x_length, y_length);
    round_upward();
}

static void spoil_the_rounding(message *m)
{
    round_upward();
}

static void nothing_is_proved_in_another_rounding_mode(void **state)
{
    IN_STANDARD_FLOAT_STATE;
    trial t;
    trial_init(&t, spoilt_jobs[0]);
    assert_true(find_truth(&t, 10));
    sound_blas = engine_under_test.blas;
    engine_under_test.blas.dgemm = careless_product;
    const spinref_status status = compress(&t, 1e-9, 1e9, NULL, ANY_PLAN);
    engine_under_test.blas = sound_blas;
    assert_true(!status && float_state_is_sound() && assert_no_ball_misses(&t).radius < 1e-9);
    assert_done(compress(&t, 1e-9, 1e9, spoil_the_rounding, ANY_PLAN), t.job);
    float_state_restore();
    assert_true(isinf(assert_no_ball_misses(&t).radius));
    trial_clear(&t);
}

static void every_unsound_state_is_noticed(void **state)
{
    static const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int i = 0; i < 3; i++) {
        fesetround(modes[i]);
        assert_false(float_state_is_sound());
        float_state_restore();
    }
#ifdef __SSE2__
    static const unsigned flush_to_zero = 0x8000, subnormals_are_zero = 0x40;
    for (int i = 0; i < 2; i++) {
        _mm_setcsr(_mm_getcsr() | (i ? flush_to_zero : subnormals_are_zero));
        assert_false(float_state_is_sound());
        float_state_restore();
    }
#endif
    assert_true(float_state_is_sound());
}

static void what_is_named_as_within_reach_can_be_had(void **state)
{
    static const double requests[][2] = {{1e-16, 1e9}, {1e-9, 1.2e7}};
    trial t;
    trial_init(&t,
               "--fields 1/2,-1/2 --temperature 0.5 --m0 1/2 --times 13,14 --sublattice same --threads 1");
    assert_true(find_truth(&t, 10));
    for (int i = 0; i < 2; i++) {
        assert_int_equal(compress(&t, requests[i][0], requests[i][1], NULL, ANY_PLAN), STATUS_UNABLE);
        assert_non_null(strstr(t.job->error.message, i ? "the memory" : "in doubles"));
        const double named = engine_under_test.terms.within_reach;
        assert_true(named > requests[i][0] && named < (i ? 0.1 : 1e-9));
        assert_done(compress(&t, named, requests[i][1], NULL, ANY_PLAN), t.job);
        assert_true(assert_no_ball_misses(&t).radius <= named);
    }
    trial_clear(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_ball_misses_in_random_models),
                                       cmocka_unit_test(an_open_sample_agrees_with_brute_force),
                                       cmocka_unit_test(a_spoilt_search_widens_the_balls_which_still_hold),
                                       cmocka_unit_test(each_term_of_the_bound_is_needed),
                                       cmocka_unit_test(a_cycle_may_have_any_factor),
                                       cmocka_unit_test(twice_the_true_messages_give_the_true_values),
                                       cmocka_unit_test(a_second_opinion_finds_other_messages),
                                       cmocka_unit_test(frozen_chains_are_served_and_no_ball_misses),
                                       cmocka_unit_test(nothing_is_proved_in_another_rounding_mode),
                                       cmocka_unit_test(every_unsound_state_is_noticed),
                                       cmocka_unit_test(what_is_named_as_within_reach_can_be_had)};
    spinref_error error;
    if (blas_open(&engine_under_test.blas, 2, &error)) {
        print_error("%s\n", error.message);
        return 1;
    }
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    blas_close(&engine_under_test.blas);
    return failed;
}
