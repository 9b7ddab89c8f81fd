/* Each part of the compressed bound against explicit sums. True errors are far below the whole bound, so only
   these tests would notice a part that is too small. */
#include <string.h>

#include "arith/kernel.h"
#include "engine/compressed/bound.h"
#include "engine/compressed/distance.h"
#include "engine/compressed/origin.h"
#include "engine/compressed/search.h"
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

static void scene_clear(scene *s)
{
    chain_clear(&s->chain);
    weights_clear(&s->table);
    domain_clear(&s->balls);
    problem_clear(&s->problem);
    spinref_job_free(s->job);
}

/* Returns false for an equilibrium with a self-coupling that has no table, or none that is narrow. */
static bool scene_of(scene *s, const char *flags)
{
    *s = (scene){.job = job_from("%s", flags), .seed = s->seed};
    assert_done(problem_init(&s->problem, s->job, 0), s->job);
    domain_init(&s->balls, DOMAIN_BALL, PRECISION, &s->problem.model);
    if (weights_build(&s->table, &s->problem.model, &s->balls, false, &s->job->error) ||
        chain_init(&s->chain, &s->table, &s->job->error)) {
        assert_true(pair_start_slots(&s->problem.model) && !strstr(s->job->error.message, "Markov"));
        scene_clear(s);
        return false;
    }
    s->workers = (workers){1, &s->problem.monitor, 0, NULL};
    return true;
}

static void add_random_flags(text *flags, uint64_t *seed)
{
    static const char *const temperatures[] = {"0", "0.001", "0.3", "1", "5"};
    /* The equilibrium of a ring is not that of a chain. */
    do {
        text_reset(flags);
        add_random_model(flags, seed);
    } while (strstr(flags->data, "equilibrium") &&
             (strstr(flags->data, "--ring") || strstr(flags->data, "--sites")));
    if (random_below(seed, 2))
        add_random_direction(flags, seed);
    const bool own_past = random_below(seed, 5) < 3;
    if (own_past)
        add_random_own_past(flags, seed);
    const char *so_far = text_string(flags);
    if (own_past && random_below(seed, 2) && !strstr(so_far, "equilibrium") && !strstr(so_far, "--ring") &&
        !strstr(so_far, "--sites") && !strstr(so_far, "--periodic"))
        text_add(flags, " --update checkerboard --tolerance 1e-3");
    text_format(flags, " --temperature %s", temperatures[random_below(seed, 5)]);
}

static void scene_init(scene *s, uint64_t *seed)
{
    text flags = {0};
    s->seed = seed;
    do
        add_random_flags(&flags, seed);
    while (!scene_of(s, text_string(&flags)));
    text_clear(&flags);
    /* In the explicit sums an open sample is repeated, so its last site lies left of its first. */
    const slong last = s->table.cases - 1;
    for (int i = 0; s->problem.model.geometry == GEOMETRY_OPEN && i < 8; i++) {
        arb_set(neighbours_row(&s->table, 0, SLOT_LEFT_GIVEN_RIGHT + i % 4, i / 4),
                weight_at(&s->table, last, SLOT_SPIN + i / 2 % 2));
        arb_set(neighbours_row(&s->table, last, SLOT_RIGHT_GIVEN_LEFT + i % 4, i / 4),
                weight_at(&s->table, 0, SLOT_SPIN + i % 2));
    }
    for (slong i = 0; i < 16 * s->chain.bonds; i++)
        s->chain.omegas[i / 16][i / 8 % 2].of[i % 8] = exp(random_between(seed, -2, 0));
    for (slong i = 0; i < 8 * s->chain.bonds; i++)
        s->chain.omegas[i / 8][i / 4 % 2].tilt[i % 4] = random_between(seed, -1, 1);
    s->crossing = (crossing){random_below(seed, 9) - 2, random_below(seed, 2) ? 1 : -1,
                             random_below(seed, s->table.classes)};
    s->shape.together = s->chain.together;
    s->shape.length[1] = s->chain.own_past || random_below(seed, 2) ? 0 : 1 + (int)random_below(seed, 3);
    s->shape.length[0] = 1 + (int)random_below(seed, s->shape.together ? 3 : 6 - s->shape.length[1]);
    s->shape.sender_starts = !s->shape.together && random_below(seed, 2);
}

static double midpoint(const arb_t x)
{
    return arf_get_d(arb_midref(x), ARF_RND_DOWN);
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
        const bool markable = at.half == source.half && site_moves(shape, source.distance, at) &&
                              (at.time || source.kind == SPIN_MARK);
        if (!b.rows || !b.columns || (i % PATTERNS / SPINS == AT_MARK && !markable))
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
        for (int path = 0; path < path_count(&a->shape); path++) {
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

static void check_distance(const scene *s, const message *found, const written *in_full, const passage *p,
                           const blas *b)
{
    message coarse = {.cores = NULL};
    search_message(&coarse, p, (search_goal){0, 1, 0}, b, &s->workers);
    written other = written_from(&coarse, 1, s->shape);
    const double truth = distance_between(&other, 0, in_full, &p->weight, false),
                 size = distance_between(in_full, 0, NULL, &p->weight, false);
    assert_true(fabs(distance_between_messages(&coarse, found, &p->weight, b) - truth) <= 1e-12 * (1 + size));
    written_clear(&other);
    message_clear(&coarse);
}

/* The message is random, or nearly exact, so that all but the rounding cancels. */
static void check_residual(const scene *s, const blas *b)
{
    const mark source = random_mark(s, 3),
               inherited = {source.distance ? source.kind : NO_MARK, source.half, source.distance - 1};
    const zigzag full = zigzag_turned(s->shape);
    zigzag shorter = full;
    for (int half = 0; half < 2 && !inherited.kind; half++)
        shorter.length[half] -= (int)random_below(s->seed, FLINT_MIN(shorter.length[half], 3) + 1);
    message old[MOST_CLASSES], found = {.marked = false};
    for (slong class = 0; class < s->table.classes; class ++)
        random_message(old + class, s->seed, &shorter, inherited);
    written exact = written_from(old, s->table.classes, full);
    pass_site(&exact, s, s->crossing.sender, s->crossing.direction, source.distance ? NO_MARK : source.kind,
              source.half);

    passage p;
    assert_true(passage_init(&p, &s->chain, s->crossing, &s->shape, source, old));
    const bool searched = random_below(s->seed, 2);
    if (searched)
        search_message(&found, &p, (search_goal){0, 64, 0}, b, &s->workers);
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
    if (searched && !source.kind)
        check_distance(s, &found, &approximate, &p, b);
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

/* A message in which each spin of the sender is a random function of all that comes before it, and of the
   receiver's spin of its own time. Half 1 comes first, and may steer half 0. */
static written random_driver(const scene *s, zigzag shape)
{
    const written w = written_new(shape, s->table.classes);
    const uint64_t key = (uint64_t)random_below(s->seed, 1L << 30);
    for (int path = 0; path < path_count(&shape); path++) {
        bool follows = true;
        uint64_t past = key;
        for (int i = 0; i < 2 * zigzag_length(&shape); i++) {
            const instant at =
                i / 2 < shape.length[1] ? (instant){1, i / 2} : (instant){0, i / 2 - shape.length[1]};
            const int site = 1 - i % 2, spin = path >> path_bit(&shape, site, at) & 1;
            if (!site_moves(&shape, site, at))
                continue;
            const slong choice = random_below(&past, 2);
            follows &= !at.time || site || spin == choice;
            past += (uint64_t)spin * 977;
        }
        for (slong class = 0; class < w.classes; class ++)
            arb_set_si(written_at(&w, class, UNMARKED, path), follows);
    }
    return w;
}

/* What comes back to the bond through `depth` sites from a random driver, with the response at the site
 * `source`. */
static written arriving_from(const scene *s, int depth, int source)
{
    const crossing x = s->crossing;
    written back = random_driver(s, depth % 2 ? s->shape : zigzag_turned(s->shape));
    for (int j = depth; j >= 1; j--)
        pass_site(&back, s, x.sender + j * x.direction, -x.direction, j == source ? RESPONSE_MARK : NO_MARK,
                  0);
    return back;
}

/* An entry of a message that comes back, with the chances of its class and of its start. */
static void weigh_arrival(arb_t entry, const scene *s, const written *back, int marked, int path)
{
    arb_t start;
    arb_init(start);
    class_chance(entry, &s->chain, s->crossing.class);
    start_of_path(start, &s->table, s->crossing, &s->shape, path);
    arb_mul(entry, entry, start, PRECISION);
    arb_mul(entry, entry, written_at(back, s->crossing.class, marked, opposite_path(&s->shape, path)),
            PRECISION);
    arb_clear(start);
}

/* Its norm, or with a source the greatest over the times of the response. */
static double opposite_norm(const scene *s, const norm_weight *w, int depth, int source)
{
    written back = arriving_from(s, depth, source);
    arb_ptr sum = _arb_vec_init(3), term = sum + 1, factor = sum + 2;
    double most = 0;
    for (int marked = source ? 0 : UNMARKED; marked < (source ? zigzag_length(&s->shape) : 0); marked++) {
        arb_zero(sum);
        for (int path = 0; path < path_count(&s->shape); path++) {
            weigh_arrival(term, s, &back, marked, path);
            weight_of_path(factor, w, &s->shape, path);
            arb_div(factor, term, factor, PRECISION);
            arb_addmul(sum, term, factor, PRECISION);
        }
        most = fmax(most, sqrt(midpoint(sum)));
    }
    _arb_vec_clear(sum, 3);
    written_clear(&back);
    return most;
}

static double plain_leverage(const scene *s, const norm_weight *w, int depth)
{
    return leverage_of(&s->chain, s->crossing, &s->shape, w, depth, PLAIN_STRIP);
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
        const double truth = opposite_norm(&s, &w, far, 0);
        for (int depth = LEAST_DEPTH; depth <= 4 - s.shape.together; depth++) {
            const double leverage = plain_leverage(&s, &w, depth);
            const double driven = opposite_norm(&s, &w, depth, 0);
            if (!(truth <= leverage && driven <= leverage))
                fail_msg("at depth %d the leverage is %g, against %g and %g", depth, leverage, truth, driven);
        }
        if (model_is_sample(&s.problem.model) && s.problem.model.start == START_PRODUCT &&
            (!s.chain.own_past || far <= MOST_DEPTH_WITH_OWN_PAST)) {
            const double leverage = plain_leverage(&s, &w, far);
            assert_true(truth <= leverage && leverage <= truth * (1 + 1e-4));
            tight++;
        }
        scene_clear(&s);
    }
    assert_true(tight > rounds(100) / 10);
}

/* At the kink a spin never stays, and yet its response does. With a weight that expects that, only a lenient
   strip covers it. */
static void a_lenient_leverage_covers_the_response_of_metropolis(void **state)
{
    static const char *const models[] = {"--beta 1", "--beta 0 --fields 1/2",
                                         "--beta 1/2 --fields 0,2 --update-probability 0.99"};
    uint64_t seed = 25;
    slong needed = 0;
    for (slong round = 0; round < rounds(24); round++) {
        scene s = {.seed = &seed};
        text flags = {0};
        text_format(&flags, "--rule metropolis --m0 1/3 %s", models[round % 3]);
        assert_true(scene_of(&s, text_string(&flags)));
        s.crossing.direction = 1;
        s.shape = (zigzag){{2 + (int)random_below(&seed, 2), 0}, false, true};
        for (int i = 0; i < 16; i++)
            s.chain.omegas[0][i / 8].of[i % 8] =
                i % 8 == 2 || i % 8 == 5 ? 1e-4 * random_between(&seed, 0.5, 1) : 0.5;
        const norm_weight w = chain_norm_weight(&s.chain, s.crossing);
        const int depth = 2 + (int)random_below(&seed, 2);
        const double truth = opposite_norm(&s, &w, depth, 1 + (int)random_below(&seed, depth));
        assert_true(truth <= leverage_of(&s.chain, s.crossing, &s.shape, &w, depth, LENIENT_STRIP));
        needed += truth > plain_leverage(&s, &w, depth);
        text_clear(&flags);
        scene_clear(&s);
    }
    assert_true(needed > 0);
}

/* |x|: backward in time, the greater over each spin of the receiver and each at time 0, and the sum over each
   of the sender. Where both move, the sum is outside. `path` has the spins of the first `done` turns, two for
   each position. */
static double causal_norm(const written *x, slong class, int path, int done)
{
    const zigzag *z = &x->shape;
    const int site = done % 2, n = done / 2;
    if (n == zigzag_length(z))
        return fabs(midpoint(written_at(x, class, UNMARKED, path)));
    /* Both halves' spins at time 0 come first. */
    const instant at = !z->length[1] || n > z->length[1] ? (instant){0, n - z->length[1]}
                       : n                               ? (instant){1, n - 1}
                                                         : (instant){0, 0};
    const double up = causal_norm(x, class, path, done + 1);
    if (!site_moves(z, site, at))
        return up;
    const double down = causal_norm(x, class, path | 1 << path_bit(z, site, at), done + 1);
    return at.time && !site ? up + down : fmax(up, down);
}

/* The residual that a random driver, `sites` sites ahead, makes the most of. It lies in one class. */
static written worst_residual(const scene *s, const norm_weight *w, int sites)
{
    written back = arriving_from(s, sites, 0);
    const written r = written_new(s->shape, s->table.classes);
    arb_t factor;
    arb_init(factor);
    for (int path = 0; path < path_count(&s->shape); path++) {
        arb_ptr entry = written_at(&r, s->crossing.class, UNMARKED, path);
        weigh_arrival(entry, s, &back, UNMARKED, path);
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
        for (int depth = LEAST_DEPTH; depth <= FLINT_MIN(sites + 1, deepest); depth++) {
            const double bound = norm * plain_leverage(&s, &w, depth);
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

/* Adds to `squares`, by the far class, the weighted squares of one row of the matrix between two residuals.
 */
static void add_bridge_row(double *squares, const scene *s, int sites, slong class, int path)
{
    const crossing x = {s->crossing.sender, s->crossing.direction, class};
    const norm_weight near = chain_norm_weight(&s->chain, x);
    written row = written_new(s->shape, s->table.classes);
    arb_one(written_at(&row, class, UNMARKED, path));
    for (int j = 1; j <= sites; j++)
        pass_site(&row, s, x.sender + j * x.direction, x.direction, NO_MARK, 0);
    arb_ptr term = _arb_vec_init(2), factor = term + 1;
    const zigzag back = zigzag_turned(row.shape);
    for (crossing out = {x.sender + sites * x.direction, x.direction, 0}; out.class < s->table.classes;
         out.class ++) {
        const norm_weight far = chain_norm_weight(&s->chain, crossing_back(out));
        for (int other = 0; other < path_count(&back); other++) {
            class_chance(term, &s->chain, out.class);
            start_of_path(factor, &s->table, out, &row.shape, other);
            arb_mul(term, term, factor, PRECISION);
            arb_mul(term, term, written_at(&row, out.class, UNMARKED, other), PRECISION);
            weight_of_path(factor, &near, &s->shape, path);
            const double first = midpoint(term) / midpoint(factor);
            weight_of_path(factor, &far, &back, opposite_path(&back, other));
            squares[out.class] += first * midpoint(term) / midpoint(factor);
        }
    }
    _arb_vec_clear(term, 2);
    written_clear(&row);
}

/* With one draw it is Frobenius' norm of that matrix. */
static void a_bridge_bounds_the_matrix_between_two_residuals(void **state)
{
    uint64_t seed = 26;
    slong tight = 0;
    for (slong round = 0; round < rounds(60); round++) {
        scene s;
        scene_init(&s, &seed);
        const int sites = 2 + (int)random_below(&seed, 2),
                  most_paths = model_is_sample(&s.problem.model) ? 64 : 16;
        while (path_count(&s.shape) > most_paths)
            s.shape.length[s.shape.length[1] > s.shape.length[0]]--;
        double truth = 0;
        for (slong class = 0; class < s.table.classes; class ++) {
            double squares[MOST_CLASSES] = {0};
            for (int path = 0; path < path_count(&s.shape); path++)
                add_bridge_row(squares, &s, sites, class, path);
            for (int far = 0; far < MOST_CLASSES; far++)
                truth += sqrt(squares[far]);
        }
        const double bridge = bridge_of(&s.chain, s.crossing, &s.shape, sites, false);
        assert_true(truth <= bridge && bridge <= bridge_of(&s.chain, s.crossing, &s.shape, sites, true));
        assert_true(s.chain.draws > 1 || bridge <= truth * (1 + 1e-4));
        tight += s.chain.draws == 1;
        scene_clear(&s);
    }
    assert_true(tight > rounds(60) / 4);
}

static void an_origin_is_causal(void **state)
{
    uint64_t seed = 27;
    for (slong round = 0; round < rounds(40); round++) {
        scene s;
        scene_init(&s, &seed);
        message *origins = origins_before(&s.chain, s.crossing, &s.shape);
        written origin = written_from(origins, s.table.classes, zigzag_turned(s.shape)),
                driver = random_driver(&s, s.shape);
        arb_ptr sum = _arb_vec_init(2), term = sum + 1;
        for (int path = 0; path < path_count(&s.shape); path++) {
            start_of_path(term, &s.table, s.crossing, &s.shape, path);
            arb_mul(term, term, written_at(&driver, 0, UNMARKED, path), PRECISION);
            arb_addmul(sum, term,
                       written_at(&origin, s.crossing.class, UNMARKED, opposite_path(&s.shape, path)),
                       PRECISION);
        }
        arb_sub_si(sum, sum, 1, PRECISION);
        assert_true(fabs(midpoint(sum)) < 1e-50);
        _arb_vec_clear(sum, 2);
        written_clear(&origin);
        written_clear(&driver);
        origins_free(origins, &s.chain);
        scene_clear(&s);
    }
}

/* Whether, after so many sites, a random message is a multiple of what a causal one has become. */
static bool is_forgotten(const scene *s, int sites)
{
    written both[2] = {random_driver(s, s->shape), written_new(s->shape, s->table.classes)};
    const slong entries = s->table.classes * path_count(&s->shape);
    for (slong i = 0; i < entries; i++)
        arb_set_d(written_at(both + 1, i % s->table.classes, UNMARKED, (int)(i / s->table.classes)),
                  random_between(s->seed, -1, 1));
    for (int i = 0; i < 2 * sites; i++)
        pass_site(both + i % 2, s, s->crossing.sender + i / 2 * s->crossing.direction, s->crossing.direction,
                  NO_MARK, 0);
    double products[2] = {0}, gap = 0;
    for (int pass = 0; pass < 2; pass++)
        for (slong i = 0; i < entries; i++) {
            const double x = midpoint(
                             written_at(both, i % s->table.classes, UNMARKED, (int)(i / s->table.classes))),
                         y = midpoint(written_at(both + 1, i % s->table.classes, UNMARKED,
                                                 (int)(i / s->table.classes)));
            products[0] += pass ? 0 : x * x;
            products[1] += pass ? 0 : x * y;
            gap += pass ? fabs(y - x * products[1] / products[0]) : 0;
        }
    written_clear(both);
    written_clear(both + 1);
    return gap < 1e-12;
}

static void enough_sites_turn_any_message_into_a_multiple_of_the_true_one(void **state)
{
    uint64_t seed = 28;
    slong remembered = 0;
    for (slong round = 0; round < rounds(40); round++) {
        scene s;
        scene_init(&s, &seed);
        const int sites = sites_to_forget(&s.shape);
        if (dynamics_has(&s.problem.model, INDEPENDENT_START)) {
            assert_true(is_forgotten(&s, sites));
            remembered += !is_forgotten(&s, sites - 2);
        }
        scene_clear(&s);
    }
    assert_true(remembered > 0);
}

enum { DEEP = 5 };

/* A plan for one key, with nothing discarded, leverages of 2^-d, and bridges of 3^-n. */
static dossier blank_dossier(plan *p, const scene *s, bool allow_cycles)
{
    assert_true(plan_init(p, &s->chain, &(row_key){OBS_C, 0, 2, 14, 4}, &(slong){0}, 1, allow_cycles));
    const dossier d = dossier_new(&s->chain, p, DEEP);
    for (evidence *e = d.evidence; e < d.evidence + p->node_count; e++) {
        e->bound = (residual_bound){{0, 0}, {0, 0}};
        for (int sites = LEAST_DEPTH; sites <= DEEP; sites++)
            e->leverages[0][sites].value = ldexp(1, -sites);
        for (int sites = LEAST_DEPTH; sites <= LONGEST_BRIDGE; sites++)
            e->bridges[0][sites].value = pow(3, -sites);
    }
    return d;
}

/* Of a sum of 0, where the probes show the factors `near` and `far`, and the total is their product. */
static double radius_from(const dossier *d, double near, double far)
{
    arb_ptr value = _arb_vec_init(1 + TOTALS);
    arb_set_d(value + 1 + NEAR, near);
    arb_set_d(value + 1 + FAR, far);
    arb_set_d(value + 1 + TOTAL, near * far);
    reading_enclose(value, value + 1, d, d->plan->readings);
    const double radius = mag_get_d(arb_radref(value));
    _arb_vec_clear(value, 1 + TOTALS);
    return radius;
}

/* In a sample, the sites between a residual and its cap's bond can be told from where the two are. With one
   residual of 1 on each side, the error shows that no site is counted twice. */
static void each_residual_is_given_its_own_depth(void **state)
{
    static const int depths[] = {0, 2, 2, 2, 3, 4, DEEP};
    scene s = {.seed = NULL};
    assert_true(scene_of(&s, "--sample-fields 1,-1,2 --periodic --beta 1"));
    plan p;
    const dossier d = blank_dossier(&p, &s, false);
    const node *near = p.nodes + p.readings->caps[NEAR], *far = p.nodes + p.readings->caps[FAR];
    assert_true(p.node_count > 2L * DEEP + 4);
    for (slong i = near->parent; i != NO_PARENT; i = p.nodes[i].parent)
        for (slong j = far->parent; j != NO_PARENT; j = p.nodes[j].parent) {
            const slong a = labs(near->sender - p.nodes[i].sender), b = labs(far->sender - p.nodes[j].sender);
            const int taken = depths[FLINT_MIN(a, DEEP + 1)] + depths[FLINT_MIN(b, DEEP + 1)];
            d.evidence[i].bound = d.evidence[j].bound = (residual_bound){{1, 1}, {0, 0}};
            assert_tight(radius_from(&d, 1, 1),
                         ldexp(2, -DEEP) + ldexp(1, -taken) + (taken > a + b ? pow(3, -(double)(a + b)) : 0),
                         0);
            d.evidence[i].bound = d.evidence[j].bound = (residual_bound){{0, 0}, {0, 0}};
        }
    free(d.evidence);
    plan_clear(&p);
    scene_clear(&s);
}

/* The 15 times need 30 members of the cycle. Each side's errors count with the other side's factor,
   so in the quotient they are over its own. */
static void a_cycle_counts_each_residual_often_and_with_the_other_factor(void **state)
{
    const double residual = 1e-12;
    scene s = {.seed = NULL};
    assert_true(scene_of(&s, "--sample-fields 1,-1,2 --periodic --beta 1"));
    plan p;
    const dossier d = blank_dossier(&p, &s, true);
    assert_int_equal(p.period, 6);
    for (int side = 0; side < SIDES; side++) {
        for (slong i = 0; i < p.node_count; i++)
            d.evidence[i].bound.residual[0] =
                p.nodes[i].cycle && (p.nodes[i].direction > 0) == (side == NEAR) ? residual : 0;
        assert_tight(radius_from(&d, -4, 0.125), ldexp(residual, -DEEP) * (side == NEAR ? 30 / 4.0 : 30 * 8),
                     0);
    }
    free(d.evidence);
    plan_clear(&p);
    scene_clear(&s);
}

static int mask_of(const zigzag *z, int site, instant at)
{
    return (int)ldexp(1, path_bit(z, site, at));
}

static void explicit_pairing(arb_t sum, const scene *s, const written *near, const written *far,
                             const query *q, bool by_mark)
{
    const zigzag *z = &s->shape;
    const bool has_source = q->source.time != NO_SOURCE;
    const int target = q->bit ? mask_of(z, q->bit == 1, (instant){0, q->target}) : 0,
              source = has_source && !by_mark ? mask_of(z, 0, q->source) : 0;
    arb_t term;
    arb_init(term);
    arb_zero(sum);
    for (int path = 0; path < path_count(z); path++) {
        start_of_path(term, &s->table, s->crossing, z, path);
        arb_mul_si(term, term, !(path & target) != !(path & source) ? -1 : 1, PRECISION);
        arb_mul(term, term, written_at(near, 0, by_mark ? zigzag_position(z, q->source) : UNMARKED, path),
                PRECISION);
        arb_addmul(sum, term, written_at(far, 0, UNMARKED, opposite_path(z, path)), PRECISION);
    }
    arb_clear(term);
}

static void check_pairing(const scene *s)
{
    enum { MOST_QUERIES = 49 };
    const mark source = random_mark(s, 1);
    const bool by_mark = source.kind && random_below(s->seed, 4);
    const zigzag opposite = zigzag_turned(s->shape);
    message near, far;
    random_message(&near, s->seed, &s->shape, source);
    random_message(&far, s->seed, &opposite,
                   random_below(s->seed, 2) ? (mark){NO_MARK, 0, 0} : (mark){SPIN_MARK, 0, 0});
    query queries[MOST_QUERIES];
    slong count = 0;
    for (int position = by_mark ? 0 : UNMARKED; position < zigzag_length(&s->shape); position++)
        for (int target = FLINT_MAX(position - s->shape.length[1], 0); target < s->shape.length[0]; target++)
            queries[count++] =
                (query){position == UNMARKED ? (instant){0, NO_SOURCE} : zigzag_instant(&s->shape, position),
                        target, (int)random_below(s->seed, 2 + s->shape.together)};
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
        cmocka_unit_test(a_lenient_leverage_covers_the_response_of_metropolis),
        cmocka_unit_test(a_bridge_bounds_the_matrix_between_two_residuals),
        cmocka_unit_test(an_origin_is_causal),
        cmocka_unit_test(enough_sites_turn_any_message_into_a_multiple_of_the_true_one),
        cmocka_unit_test(a_cycle_counts_each_residual_often_and_with_the_other_factor),
        cmocka_unit_test(each_residual_is_given_its_own_depth),
        cmocka_unit_test(pairings_are_enclosed_narrowly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
