#include "engine/compressed/tuning.h"

#include "engine/compressed/leverage.h"
#include "model/dynamics.h"

enum { ODDS = 8, MOST_LOGITS = 2 * ODDS, MOST_TRIALS = 1000 };

/* So that no weight is beyond 2^-39. */
static const double greatest_logit = 27, finest_pace = 0.03;

/* A second opinion's logits are moved by up to this, over the root of the length. */
static const double detuning = 0.3;

/* The logarithms of the odds that a spin is +1, by the two spins before it, for the left site and then the
 * right. Then as many tilts. */
typedef struct {
    double logits[MOST_LOGITS], cost;
} trial;

typedef struct {
    chain *chain;
    tuning aim;
    int depth;
    bool mirrored; /* the right site's are then the left one's */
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
        for (int sender_starts = 0; sender_starts < 2 - T->chain->together; sender_starts++) {
            const zigzag shape = {{T->aim.length, 0}, sender_starts, T->chain->together};
            const double near = leverage_of(T->chain, x, &shape, &w, LEAST_DEPTH, EVEN_STRIP);
            const double deep =
                T->depth > LEAST_DEPTH ? leverage_of(T->chain, x, &shape, &w, T->depth, EVEN_STRIP) : near;
            const double lenient =
                T->aim.lenient ? leverage_of(T->chain, x, &shape, &w, T->depth, EVEN_LENIENT_STRIP) : 0;
            t->cost += log(T->aim.length * deep + 2 * sqrt(T->aim.radius) * near + T->depth * lenient);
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
        for (T.aim.length = 0; T.aim.wanted[bond] && T.aim.length < full->aim.length;) {
            const double pace = T.aim.length ? 0.5 : 2;
            T.aim.length = FLINT_MIN(FLINT_MAX(5 * T.aim.length, SHORT), full->aim.length);
            best = minimise(&T, bond, best, pace, tasks->workers);
        }
        for (int i = 0; T.aim.detuned && i < ODDS; i++)
            best.logits[i] += detuning * cos(i + 1) / sqrt(full->aim.length);
        set_omegas(T.chain->omegas[bond], &T, &best);
    }
}

void tune_weights(chain *c, tuning aim, const workers *w)
{
    const model *m = c->table->model;
    const bool mirrored = !model_is_sample(m) && dynamics_has(m, MIRROR_SYMMETRY);
    tuner T = {c, aim, FLINT_MIN(affordable_depth(c, 1e4), 4), mirrored};
    workers_share(&(task_list){w, c->bonds, HUGE_VAL, false, 0}, tune_bonds, &T);
}
