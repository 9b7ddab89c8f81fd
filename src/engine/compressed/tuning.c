#include "engine/compressed/tuning.h"

#include "engine/compressed/leverage.h"
#include "engine/compressed/passage.h"
#include "model/dynamics.h"

enum { ODDS = 8, MOST_LOGITS = 2 * ODDS, MOST_TRIALS = 1000 };

/* So that no weight is beyond 2^-39. */
static const double greatest_logit = 27, finest_pace = 0.03;

int affordable_depth(const chain *c, double products)
{
    const double each = (double)c->draws;
    int depth = MOST_DEPTH;
    while (depth < MOST_LEVERAGE_DEPTH && pow(each * sqrt(8), depth + 1) * 8 <= products)
        depth++;
    return depth;
}

/* The logarithms of the odds that a spin is +1, by the two spins before it, for the left site and then the
 * right. Then as many tilts. */
typedef struct {
    double logits[MOST_LOGITS], cost;
} trial;

typedef struct {
    chain *chain;
    const bool *wanted;
    int length, depth;
    bool mirrored; /* the right site's are then the left one's */
    double radius;
} tuner;

static bool is_free(const tuner *T, int logit)
{
    return (logit < ODDS || T->chain->table->model->period > 1) && (!T->mirrored || logit % ODDS < ODDS / 2);
}

static void set_omegas(omega sides[2], const tuner *T, const trial *t)
{
    for (int i = 0; i < 16; i++) {
        const int logit = i / 2 % (T->mirrored ? ODDS / 2 : ODDS);
        sides[i / 8].of[i % 8] = 1 / (1 + exp((i % 2 ? 1 : -1) * t->logits[logit]));
        sides[i / 8].tilt[i / 2 % 4] = t->logits[ODDS + logit];
    }
}

/* The logarithm of the relative accuracy that the residuals of both directions need: all of them against the
   true message, and the last few against each other. It is convex in the logarithms of the omegas. */
static void find_cost(trial *t, const tuner *T, slong bond)
{
    const bool sample = model_is_sample(T->chain->table->model);
    omega sides[2];
    set_omegas(sides, T, t);
    t->cost = 0;
    for (int direction = 1; direction >= (T->mirrored ? 1 : -1); direction -= 2) {
        const crossing x = {bond - (direction > 0), direction, sample ? 0 : bond};
        const norm_weight w = norm_weight_of(T->chain, sides, direction);
        /* A line has messages that either site starts, and a cold chain remembers which. */
        for (int sender_starts = 0; sender_starts < 2; sender_starts++) {
            const zigzag shape = {{T->length, 0}, sender_starts};
            t->cost += log(T->length * even_leverage_of(T->chain, x, &shape, &w, T->depth) +
                           2 * sqrt(T->radius) * even_leverage_of(T->chain, x, &shape, &w, MOST_DEPTH));
        }
    }
}

/* Tries a step each way in each logit. */
static trial explore(const tuner *T, slong bond, trial best, double pace, int *trials)
{
    for (int i = 0; i < MOST_LOGITS; i++)
        for (int sign = 1; is_free(T, i) && sign >= -1; sign -= 2) {
            trial next = best;
            next.logits[i] = fmax(-greatest_logit, fmin(greatest_logit, next.logits[i] + sign * pace));
            find_cost(&next, T, bond);
            ++*trials;
            if (next.cost < best.cost) {
                best = next;
                break;
            }
        }
    return best;
}

/* The pattern search of Hooke and Jeeves. */
static trial minimise(const tuner *T, slong bond, trial best, double pace, const workers *w)
{
    const double worthwhile = 0.003;
    find_cost(&best, T, bond);
    for (int trials = 0; pace > finest_pace && trials < MOST_TRIALS && workers_report(w, 0);) {
        trial next = explore(T, bond, best, pace, &trials);
        pace /= next.cost < best.cost - worthwhile ? 1 : 2;
        while (next.cost < best.cost - worthwhile && trials < MOST_TRIALS) {
            trial beyond = next;
            for (int i = 0; i < MOST_LOGITS; i++)
                beyond.logits[i] =
                    fmax(-greatest_logit, fmin(greatest_logit, 2 * next.logits[i] - best.logits[i]));
            best = next;
            find_cost(&beyond, T, bond);
            next = explore(T, bond, beyond, pace, &trials);
        }
        best = next.cost < best.cost ? next : best;
    }
    return best;
}

/* At full length the leverage of a poor weight overflows, so a short zigzag comes first. */
static void tune_bonds(void *data, task_list *tasks)
{
    enum { SHORT = 24 };
    const tuner *full = data;
    for (slong bond = 0; take_task(tasks, &bond);) {
        trial best = {{0}, 0};
        tuner T = *full;
        for (T.length = 0; T.wanted[bond] && T.length < full->length;) {
            const double pace = T.length ? 0.5 : 2;
            T.length = FLINT_MIN(FLINT_MAX(5 * T.length, SHORT), full->length);
            best = minimise(&T, bond, best, pace, tasks->workers);
        }
        set_omegas(T.chain->omegas[bond], &T, &best);
    }
}

void tune_weights(chain *c, const bool *wanted, int length, double radius, const workers *w)
{
    const model *m = c->table->model;
    const bool mirrored = !model_is_sample(m) && dynamics_has(m, MIRROR_SYMMETRY);
    tuner T = {c, wanted, length, FLINT_MIN(affordable_depth(c, 1e4), 4), mirrored, radius};
    workers_share(&(task_list){w, c->bonds, HUGE_VAL, false, 0}, tune_bonds, &T);
}
