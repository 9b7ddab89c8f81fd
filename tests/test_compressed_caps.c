/* Two caps may differ in length by one spin. Their term of the bound must hold there too, with any weights.
 */
#include "arith/kernel.h"
#include "engine/compressed/climb.h"
#include "engine/weights_build.h"
#include "evaluate/context.h"
#include "support/solving.h"

enum { CAPS = 2 };

static const double tilt = 0x1p-10;
static int last_time;

/* Only the longer cap has the last spin. This moves the spin's mean by all that the residual allows. */
static void tilt_last_spin(message *m)
{
    for (int pattern = 0; m->shape.length[0] > last_time && pattern < 8; pattern++) {
        const message_block b = message_block_at(m, (instant){0, last_time}, pattern);
        for (int i = 0; b.entries && i < b.rows * b.columns; i++)
            m->cores[last_time].blocks[pattern][i] *= pattern % 2 ? 1 - tilt : 1 + tilt;
    }
}

/* At so early a time the caps have no parents, so their term is the whole bound. */
static void read_tilted_mean(arb_t value, mag_t error, const chain *c, int t, const workers *w)
{
    plan p;
    schedule s;
    blas b;
    spinref_error why;
    assert_true(plan_init(&p, c, &(row_key){OBS_M, 0, 0, t, t}, &(slong){0}, 1, MOST_DEPTH));
    assert_int_equal(p.node_count, CAPS);
    assert_true(schedule_init(&s, &p));
    assert_int_equal(blas_open(&b, 1, &why), SPINREF_OK);
    evidence found[CAPS] = {{.likely_norm = 0}};
    double discarded[CAPS];
    const search_goal goals[CAPS] = {{.most_rank = 8}, {.most_rank = 8}};
    const dossier d = {.chain = c, .plan = &p, .deep_sites = MOST_DEPTH, .evidence = found};
    last_time = t;
    climb_run(&(climb){.dossier = &d,
                       .schedule = &s,
                       .goals = goals,
                       .blas = &b,
                       .kernel = twofold_kernel_for(KERNEL_AUTO),
                       .spoil = tilt_last_spin,
                       .most_bytes = 1e9,
                       .patience = INFINITY,
                       .discarded = discarded},
              value, w);
    reading_error(error, &d, p.readings);
    blas_close(&b);
    schedule_clear(&s);
    plan_clear(&p);
}

/* At infinite temperature m is 0. */
static void assert_bound_covers_tilt(int t, double weight)
{
    spinref_job *job = job_from("--beta 0");
    problem P;
    domain balls;
    weight_table T;
    chain c;
    assert_done(problem_init(&P, job, 0), job);
    domain_init(&balls, DOMAIN_BALL, 256, &P.model);
    assert_done(weights_build(&T, &P.model, &balls, false, &job->error), job);
    assert_done(chain_init(&c, &T, &job->error), job);
    for (int i = 0; i < 16; i++)
        c.omegas[0][i / 8].of[i % 8] = weight;
    arb_t value;
    mag_t error;
    arb_init(value);
    mag_init(error);
    read_tilted_mean(value, error, &c, t, &(workers){1, &P.monitor, 0, NULL});
    const double missed_by = arf_get_d(arb_midref(value), ARF_RND_NEAR), bound = mag_get_d(error);
    arb_add_error_mag(value, error);
    const bool holds = arb_contains_zero(value);
    arb_clear(value);
    mag_clear(error);
    chain_clear(&c);
    weights_clear(&T);
    domain_clear(&balls);
    problem_clear(&P);
    spinref_job_free(job);
    assert_true(fabs(missed_by / tilt - 1) < 1e-9);
    if (!holds || bound > 2 * tilt)
        fail_msg("at t = %d with weight %g the bound is %g times the error", t, weight, bound / missed_by);
}

static void a_last_spin_that_has_no_weight_is_counted(void **state)
{
    assert_bound_covers_tilt(1, 0.5);
}

static void the_weights_need_not_sum_to_one(void **state)
{
    assert_bound_covers_tilt(2, 0.5);
    assert_bound_covers_tilt(2, 1);
    assert_bound_covers_tilt(2, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_last_spin_that_has_no_weight_is_counted),
                                       cmocka_unit_test(the_weights_need_not_sum_to_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
