/* Each part of the compressed bound against explicit sums. True errors are far below the whole bound, so only
   these tests would notice a part that is too small. */
#include <string.h>

#include "arith/kernel.h"
#include "engine/compressed/bound.h"
#include "engine/compressed/leverage.h"
#include "engine/compressed/search.h"
#include "engine/compressed/tuning.h"
#include "engine/weights_build.h"
#include "evaluate/context.h"
#include "support/solving.h"
#include "support/zigzags.h"

enum { MOST_CLASSES = 3, PRECISION = ZIGZAG_PRECISION };

/* A random model with random weights in its norm, and one of its bonds. */
typedef struct {
    spinref_job *job;
    problem problem;
    domain balls;
    weight_table table;
    chain chain;
    workers workers;
    crossing crossing;
    zigzag shape;
    uint64_t *seed;
} scene;

static double random_between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * (double)random_below(seed, 1L << 30) * 0x1p-30;
}

static void scene_of(scene *s, const char *flags)
{
    s->job = job_from("%s", flags);
    assert_done(problem_init(&s->problem, s->job, 0), s->job);
    domain_init(&s->balls, DOMAIN_BALL, PRECISION, &s->problem.model);
    assert_done(weights_build(&s->table, &s->problem.model, &s->balls, false, &s->job->error), s->job);
    assert_done(chain_init(&s->chain, &s->table, &s->job->error), s->job);
}

static void scene_init(scene *s, uint64_t *seed)
{
    static const char *const temperatures[] = {"0", "0.001", "0.3", "1", "5"};
    text flags = {0};
    /* The equilibrium of a ring is not that of a chain. */
    do {
        text_reset(&flags);
        add_random_model(&flags, seed);
    } while (strstr(flags.data, "equilibrium") &&
             (strstr(flags.data, "--ring") || strstr(flags.data, "--sites")));
    if (random_below(seed, 2))
        add_random_direction(&flags, seed);
    text_format(&flags, " --temperature %s", temperatures[random_below(seed, 5)]);
    *s = (scene){.seed = seed};
    scene_of(s, text_string(&flags));
    text_clear(&flags);
    /* In the explicit sums an open sample is repeated, so its last site lies left of its first. */
    for (int i = 0; s->problem.model.geometry == GEOMETRY_OPEN && i < 4; i++)
        arb_set(weight_at(&s->table, 0, SLOT_LEFT_GIVEN_RIGHT + i),
                weight_at(&s->table, s->table.cases - 1, SLOT_SPIN + i / 2));
    for (slong i = 0; i < 16 * s->chain.bonds; i++)
        s->chain.omegas[i / 16][i / 8 % 2].of[i % 8] = exp(random_between(seed, -2, 0));
    for (slong i = 0; i < 8 * s->chain.bonds; i++)
        s->chain.omegas[i / 8][i / 4 % 2].tilt[i % 4] = random_between(seed, -1, 1);
    s->workers = (workers){1, &s->problem.monitor, 0, NULL};
    s->crossing = (crossing){random_below(seed, 9) - 2, random_below(seed, 2) ? 1 : -1,
                             random_below(seed, s->table.classes)};
    s->shape.length[1] = random_below(seed, 2) ? 0 : 1 + (int)random_below(seed, 3);
    s->shape.length[0] = 1 + (int)random_below(seed, 6 - s->shape.length[1]);
    s->shape.sender_starts = random_below(seed, 2);
}

static void scene_clear(scene *s)
{
    chain_clear(&s->chain);
    weights_clear(&s->table);
    domain_clear(&s->balls);
    problem_clear(&s->problem);
    spinref_job_free(s->job);
}

/* With marks where a site `distance` behind the sender could have them. */
static void random_message(message *m, uint64_t *seed, const zigzag *shape, mark source)
{
    assert_true(message_init(m, shape, source.kind));
    for (int i = 0; i < zigzag_length(shape) * LABELS; i++)
        m->ranks[i / LABELS][i % LABELS] = random_below(seed, 12) ? 1 + (int)random_below(seed, 3) : 0;
    for (int i = 0; i < zigzag_length(shape) * PATTERNS; i++) {
        const instant at = zigzag_instant(shape, i / PATTERNS);
        const message_block b = message_block_at(m, at, i % PATTERNS);
        const bool markable = at.half == source.half &&
                              sender_moves(shape, at) == (source.distance % 2 == 0) &&
                              (at.time || source.kind == SPIN_MARK);
        if (!b.rows || !b.columns || (i % PATTERNS / 8 == AT_MARK && !markable))
            continue;
        double *block = m->cores[i / PATTERNS].blocks[i % PATTERNS] =
            malloc((size_t)(b.rows * b.columns) * sizeof *block);
        for (int j = 0; j < b.rows * b.columns; j++)
            block[j] = random_between(seed, -1, 1);
    }
}

static mark random_mark(const scene *s, int farthest)
{
    const mark_kind kind = (mark_kind)random_below(s->seed, 3);
    return (mark){kind, kind && s->shape.length[1], kind ? (int)random_below(s->seed, farthest + 1) : 0};
}

/* The weighted norm of a - b, over the plain message or else all the marked ones. `b` has one class, or is
 * NULL. */
static double distance_between(const written *a, slong class, const written *b, const norm_weight *w,
                               bool marked)
{
    const int length = zigzag_length(&a->shape);
    arb_ptr sum = _arb_vec_init(3), term = sum + 1, weight = sum + 2;
    for (int place = marked ? 0 : UNMARKED; place < (marked ? length : 0); place++)
        for (int path = 0; path < 1 << length; path++) {
            arb_set(term, written_at(a, class, place, path));
            if (b)
                arb_sub(term, term, written_at(b, 0, place, path), PRECISION);
            arb_sqr(term, term, PRECISION);
            weight_of_path(weight, w, &a->shape, path);
            arb_addmul(sum, term, weight, PRECISION);
        }
    const double root = sqrt(arf_get_d(arb_midref(sum), ARF_RND_DOWN));
    _arb_vec_clear(sum, 3);
    return root;
}

static void pass_site(written *w, const scene *s, slong site, int direction, mark_kind kind, int half)
{
    const written next = written_pass(w, &s->table, site, direction, kind, half);
    written_clear(w);
    *w = next;
}

static void assert_tight(double bound, double truth, double floor)
{
    if (!(truth <= bound && bound <= truth * (1 + 1e-6) + floor))
        fail_msg("the bound is %.17g, and the true value %.17g", bound, truth);
}

/* The message is random, or nearly exact, so that all but the rounding cancels. */
static void check_residual(const scene *s, const blas *b)
{
    const int depth = 1 + (int)random_below(s->seed, 2);
    const mark source = random_mark(s, 3), inherited = {source.distance >= depth ? source.kind : NO_MARK,
                                                        source.half, source.distance - depth};
    zigzag full = s->shape;
    full.sender_starts ^= depth % 2;
    zigzag shorter = full;
    for (int half = 0; half < 2 && !inherited.kind; half++)
        shorter.length[half] -= (int)random_below(s->seed, FLINT_MIN(shorter.length[half], 3) + 1);
    message old[MOST_CLASSES], found = {.marked = false};
    for (slong class = 0; class < s->table.classes; class ++)
        random_message(old + class, s->seed, &shorter, inherited);
    written exact = written_from(old, s->table.classes, full);
    for (int behind = depth - 1; behind >= 0; behind--)
        pass_site(&exact, s, s->crossing.sender - behind * s->crossing.direction, s->crossing.direction,
                  behind == source.distance ? source.kind : NO_MARK, source.half);

    passage p;
    assert_true(passage_init(&p, &s->chain, s->crossing, depth, &s->shape, source, old));
    const bool searched = random_below(s->seed, 2);
    if (searched)
        search_message(&found, &p, (search_goal){0, 64}, b, &s->workers);
    else
        random_message(&found, s->seed, &s->shape, source);
    written approximate = written_from(&found, 1, s->shape);
    const residual_bound bound = residual_of(&p, &found, twofold_kernel_for(KERNEL_AUTO), &s->workers);
    for (int sector = 0; sector < SECTORS; sector++) {
        const double floor = 1e-11 * (1 + bound.norm[0] + bound.norm[1]);
        assert_tight(bound.residual[sector],
                     distance_between(&exact, s->crossing.class, &approximate, &p.weight, sector), floor);
        assert_tight(bound.norm[sector], distance_between(&approximate, 0, NULL, &p.weight, sector), floor);
        assert_true(!searched || bound.residual[sector] <= floor);
    }
    written_clear(&exact);
    written_clear(&approximate);
    passage_clear(&p);
    message_clear(&found);
    for (slong class = 0; class < s->table.classes; class ++)
        message_clear(old + class);
}

static void residuals_and_norms_are_bounded_tightly(void **state)
{
    uint64_t seed = 21;
    blas b;
    spinref_error error;
    assert_int_equal(blas_open(&b, 1, &error), SPINREF_OK);
    for (slong round = 0; round < rounds(150); round++) {
        scene s;
        scene_init(&s, &seed);
        check_residual(&s, &b);
        scene_clear(&s);
    }
    blas_close(&b);
}

/* A causal message in which each spin of the sender is a random function of all that comes before it. Half 1
   comes first, and may steer half 0. */
static written random_driver(const scene *s, zigzag shape)
{
    const written w = written_new(shape, s->table.classes);
    const uint64_t key = (uint64_t)random_below(s->seed, 1L << 30);
    for (int path = 0; path < 1 << zigzag_length(&shape); path++) {
        bool follows = true;
        uint64_t past = key;
        for (int i = 0; i < zigzag_length(&shape); i++) {
            const instant at = i < shape.length[1] ? (instant){1, i} : (instant){0, i - shape.length[1]};
            const int spin = path >> zigzag_position(&shape, at) & 1;
            const slong choice = random_below(&past, 2);
            follows &= !at.time || !sender_moves(&shape, at) || spin == choice;
            past += (uint64_t)spin * 977;
        }
        for (slong class = 0; class < w.classes; class ++)
            arb_set_si(written_at(&w, class, UNMARKED, path), follows);
    }
    return w;
}

/* What comes back to the bond through `depth` sites from a random driver. */
static written arriving_from(const scene *s, int depth)
{
    const crossing x = s->crossing;
    zigzag shape = s->shape;
    shape.sender_starts ^= !(depth % 2);
    written back = random_driver(s, shape);
    for (int j = depth; j >= 1; j--)
        pass_site(&back, s, x.sender + j * x.direction, -x.direction, NO_MARK, 0);
    return back;
}

/* Its norm, with the chances of its class and of its start. */
static double opposite_norm(const scene *s, const norm_weight *w, int depth)
{
    const crossing x = s->crossing;
    written back = arriving_from(s, depth);
    arb_ptr sum = _arb_vec_init(3), term = sum + 1, factor = sum + 2;
    for (int path = 0; path < 1 << zigzag_length(&s->shape); path++) {
        class_chance(term, &s->chain, x.class);
        start_of_path(factor, &s->table, x, &s->shape, path);
        arb_mul(term, term, factor, PRECISION);
        arb_mul(term, term, written_at(&back, x.class, UNMARKED, path), PRECISION);
        weight_of_path(factor, w, &s->shape, path);
        arb_div(factor, term, factor, PRECISION);
        arb_addmul(sum, term, factor, PRECISION);
    }
    const double root = sqrt(arf_get_d(arb_midref(sum), ARF_RND_DOWN));
    _arb_vec_clear(sum, 3);
    written_clear(&back);
    return root;
}

/* Through more sites than it has times, every driver gives the true message. In a sample from independent
   spins the leverage is then its norm. */
static void the_leverage_bounds_the_true_message_and_every_driven_one(void **state)
{
    uint64_t seed = 22;
    slong tight = 0;
    for (slong round = 0; round < rounds(100); round++) {
        scene s;
        scene_init(&s, &seed);
        const norm_weight w = chain_norm_weight(&s.chain, s.crossing);
        const int far = FLINT_MAX(s.shape.length[0], s.shape.length[1]) + 1;
        const double truth = opposite_norm(&s, &w, far);
        for (int depth = 1; depth <= 4; depth++) {
            const double leverage = leverage_of(&s.chain, s.crossing, &s.shape, &w, depth);
            const double driven = opposite_norm(&s, &w, depth);
            if (!(truth <= leverage && driven <= leverage))
                fail_msg("at depth %d the leverage is %g, against %g and %g", depth, leverage, truth, driven);
        }
        if (model_is_sample(&s.problem.model) && s.problem.model.start == START_PRODUCT) {
            const double leverage = leverage_of(&s.chain, s.crossing, &s.shape, &w, far);
            assert_true(truth <= leverage && leverage <= truth * (1 + 1e-4));
            tight++;
        }
        scene_clear(&s);
    }
    assert_true(tight > rounds(100) / 10);
}

/* |x|: backward in time, the sum over each spin of the sender, and the greater over each of the receiver and
   each at time 0. `path` has the first `done` spins, in the order of random_driver. */
static double causal_norm(const written *x, slong class, int path, int done)
{
    const zigzag *z = &x->shape;
    if (done == zigzag_length(z))
        return fabs(arf_get_d(arb_midref(written_at(x, class, UNMARKED, path)), ARF_RND_DOWN));
    /* Both spins at time 0 come first. */
    const instant at = !z->length[1] || done > z->length[1] ? (instant){0, done - z->length[1]}
                       : done                               ? (instant){1, done - 1}
                                                            : (instant){0, 0};
    const double up = causal_norm(x, class, path, done + 1),
                 down = causal_norm(x, class, path | 1 << zigzag_position(z, at), done + 1);
    return at.time && sender_moves(z, at) ? up + down : fmax(up, down);
}

/* The residual that a random driver, `sites` sites ahead, makes the most of. It lies in one class. */
static written worst_residual(const scene *s, const norm_weight *w, int sites)
{
    written back = arriving_from(s, sites);
    const written r = written_new(s->shape, s->table.classes);
    arb_t factor;
    arb_init(factor);
    for (int path = 0; path < 1 << zigzag_length(&s->shape); path++) {
        arb_ptr entry = written_at(&r, s->crossing.class, UNMARKED, path);
        start_of_path(entry, &s->table, s->crossing, &s->shape, path);
        arb_mul(entry, entry, written_at(&back, s->crossing.class, UNMARKED, path), PRECISION);
        weight_of_path(factor, w, &s->shape, path);
        arb_div(entry, entry, factor, PRECISION);
    }
    arb_clear(factor);
    written_clear(&back);
    return r;
}

/* |F^s r| <= z_d ||r|| for each d <= s. Beyond s it fails, so the depth must not be overstated. */
static void the_leverage_holds_up_to_the_depth_of_a_residual(void **state)
{
    uint64_t seed = 24;
    slong close = 0, too_deep = 0;
    for (slong round = 0; round < rounds(200); round++) {
        scene s;
        scene_init(&s, &seed);
        const crossing x = s.crossing;
        const norm_weight w = chain_norm_weight(&s.chain, x);
        const int deepest = affordable_depth(&s.chain, 5e4), sites = 1 + (int)random_below(&seed, deepest);
        written r = worst_residual(&s, &w, sites);
        const double norm = distance_between(&r, x.class, NULL, &w, false);
        for (int j = 1; j <= sites; j++)
            pass_site(&r, &s, x.sender + j * x.direction, x.direction, NO_MARK, 0);
        double size = 0;
        for (slong class = 0; class < s.table.classes; class ++)
            size = fmax(size, causal_norm(&r, class, 0, 0));
        for (int depth = 1; depth <= FLINT_MIN(sites + 1, deepest); depth++) {
            const double bound = norm * leverage_of(&s.chain, x, &s.shape, &w, depth);
            if (depth <= sites && !(size <= bound))
                fail_msg("after %d sites the size is %g, and the bound of depth %d is %g", sites, size, depth,
                         bound);
            close += depth == sites && size > 0.9 * bound;
            too_deep += depth > sites && size > 1.01 * bound;
        }
        written_clear(&r);
        scene_clear(&s);
    }
    assert_true(close > rounds(200) / 20 && too_deep >= rounds(200) / 50);
}

/* In a sample, the sites between a residual and its cap's bond can be told from where the two are. With a
   leverage of 2^-d and one residual of 1 on each side, the error shows the depths that were taken. */
static void each_residual_is_given_its_own_depth(void **state)
{
    enum { DEEP = 5 };
    scene s = {.seed = NULL};
    scene_of(&s, "--sample-fields 1,-1,2 --periodic --beta 1");
    for (int cap_depth = 1; cap_depth <= MOST_DEPTH; cap_depth++) {
        plan p;
        assert_true(plan_init(&p, &s.chain, &(row_key){OBS_C, 0, 2, 14, 4}, &(slong){0}, 1, cap_depth));
        const dossier d = {&s.chain, &p, DEEP, calloc((size_t)p.node_count, sizeof(evidence))};
        const node *near = p.nodes + p.readings->near, *far = p.nodes + p.readings->far;
        for (slong i = 0; i < p.node_count * (DEEP + 1); i++)
            d.evidence[i / (DEEP + 1)].leverage[i % (DEEP + 1)] = ldexp(1, -(int)(i % (DEEP + 1)));
        assert_true(p.node_count > 2L * DEEP + 4);
        mag_t error;
        mag_init(error);
        for (slong i = near->parent; i != NO_PARENT; i = p.nodes[i].parent)
            for (slong j = far->parent; j != NO_PARENT; j = p.nodes[j].parent) {
                const slong a = labs(near->sender - p.nodes[i].sender),
                            b = labs(far->sender - p.nodes[j].sender);
                d.evidence[i].bound = d.evidence[j].bound = (residual_bound){{1, 1}, {0, 0}};
                reading_error(error, &d, p.readings);
                d.evidence[i].bound = d.evidence[j].bound = (residual_bound){{0, 0}, {0, 0}};
                assert_tight(mag_get_d(error),
                             ldexp(2, -DEEP) + ldexp(1, -(int)(FLINT_MIN(a, DEEP) + FLINT_MIN(b, DEEP))), 0);
                assert_int_equal(p.nodes[i].sites_to_caps, 1U << a);
            }
        mag_clear(error);
        free(d.evidence);
        plan_clear(&p);
    }
    scene_clear(&s);
}

static bool is_down(int path, int position)
{
    return position > UNMARKED && path >> position & 1;
}

static void explicit_pairing(arb_t sum, const scene *s, const written *near, const written *far,
                             const query *q, bool by_mark)
{
    const int source = q->source.time == NO_SOURCE ? UNMARKED : zigzag_position(&s->shape, q->source);

    arb_t term;
    arb_init(term);
    arb_zero(sum);
    for (int path = 0; path < 1 << zigzag_length(&s->shape); path++) {
        const bool odd = is_down(path, s->shape.length[1] + q->target) != (!by_mark && is_down(path, source));
        start_of_path(term, &s->table, s->crossing, &s->shape, path);
        arb_mul_si(term, term, odd ? -1 : 1, PRECISION);
        arb_mul(term, term, written_at(near, 0, by_mark ? source : UNMARKED, path), PRECISION);
        arb_addmul(sum, term, written_at(far, 0, UNMARKED, path), PRECISION);
    }
    arb_clear(term);
}

static void check_pairing(const scene *s)
{
    enum { MOST_QUERIES = 49 };
    const mark source = random_mark(s, 1);
    const bool by_mark = source.kind && random_below(s->seed, 4);
    zigzag opposite = s->shape;
    opposite.sender_starts = !opposite.sender_starts;
    zigzag shorter = opposite;
    shorter.length[0] -= (int)random_below(s->seed, 2);
    message near, far;
    random_message(&near, s->seed, &s->shape, source);
    random_message(&far, s->seed, &shorter,
                   random_below(s->seed, 2) ? (mark){NO_MARK, 0, 0} : (mark){SPIN_MARK, 0, 0});
    query queries[MOST_QUERIES];
    slong count = 0;
    for (int position = by_mark ? 0 : UNMARKED; position < zigzag_length(&s->shape); position++)
        for (int target = FLINT_MAX(position - s->shape.length[1], 0); target < s->shape.length[0]; target++)
            queries[count++] = (query){
                position == UNMARKED ? (instant){0, NO_SOURCE} : zigzag_instant(&s->shape, position), target};
    arb_ptr values = _arb_vec_init(count + 1), truth = values + count;
    pairing_read(values,
                 &(pairing){&s->chain, s->crossing, &near, &far, by_mark, twofold_kernel_for(KERNEL_AUTO)},
                 queries, count, &s->workers);
    written a = written_from(&near, 1, s->shape), b = written_from(&far, 1, opposite);
    for (slong i = 0; i < count; i++) {
        explicit_pairing(truth, s, &a, &b, queries + i, by_mark);
        assert_true(arb_contains(values + i, truth) && mag_cmp_2exp_si(arb_radref(values + i), -36) < 0);
    }
    written_clear(&a);
    written_clear(&b);
    _arb_vec_clear(values, count + 1);
    message_clear(&near);
    message_clear(&far);
}

static void pairings_are_enclosed_narrowly(void **state)
{
    uint64_t seed = 23;
    for (slong round = 0; round < rounds(150); round++) {
        scene s;
        scene_init(&s, &seed);
        check_pairing(&s);
        scene_clear(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(residuals_and_norms_are_bounded_tightly),
        cmocka_unit_test(the_leverage_bounds_the_true_message_and_every_driven_one),
        cmocka_unit_test(the_leverage_holds_up_to_the_depth_of_a_residual),
        cmocka_unit_test(each_residual_is_given_its_own_depth),
        cmocka_unit_test(pairings_are_enclosed_narrowly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
