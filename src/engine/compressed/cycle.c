/* Goes round and round, and discards less as the messages change less. It ends when a member that was found
   with its final goal would hardly change. That member is kept, so its residual is this change, and the
   others' are what they discarded. */
#include "engine/compressed/cycle.h"

#include "base/float_state.h"
#include "engine/compressed/distance.h"
#include "engine/compressed/origin.h"

/* At first it discards this much. Later it discards that share of the last change, and less at each site
 * anyway. */
static const double first_coarseness = 1e-2, share_of_change = 0.08, slowest_refinement = 0.9;

/* The origins are far from the true message, and their errors need not be kept well. */
enum { FIRST_RANK = 8 };

/* In units of what is discarded: a change that is small enough, if it is measured or foreseen, and one that
 * is if it has stopped falling. */
static const double settled_change = 1.2, foreseen_change = 0.7, noisy_change = 4;

/* What rounding alone changes, for each root of a position. */
static const double rounding_noise = 3e-14;

typedef struct {
    const cycle *cycle;
    slong classes;
    message *fresh; /* by class */
    double *discarded;
    double coarseness;     /* in units of each final goal */
    bool is_rough;         /* at the first two sites */
    bool is_fine, cramped; /* of the fresh messages */
    workers workers;
} lap;

static void search_member(lap *L, slong member, const message *old)
{
    const cycle *c = L->cycle;
    const node *n = c->members + member;
    L->is_fine = true;
    L->cramped = false;
    for (slong class = 0; class < L->classes && monitor_running(L->workers.monitor); class ++) {
        search_goal goal = c->goals[member * L->classes + class];
        const double coarse = fmin(L->coarseness * goal.residual, first_coarseness);
        L->is_fine &= !L->is_rough && coarse <= goal.residual;
        goal.residual = fmax(goal.residual, coarse);
        goal.most_rank = L->is_rough ? FLINT_MIN(goal.most_rank, FIRST_RANK) : goal.most_rank;
        passage p;
        if (workers_need(
                &L->workers,
                passage_init(&p, c->chain, node_crossing(n, class), &n->shape, n->mark, old) ? &p : NULL)) {
            const search_outcome outcome = search_message(L->fresh + class, &p, goal, c->blas, &L->workers);
            L->discarded[class] = outcome.discarded;
            L->cramped |= outcome.cramped;
        }
        passage_clear(&p);
    }
    float_state_restore();
}

static void scale(message *m, double factor)
{
    for (int pattern = 0; pattern < spin_patterns(&m->shape); pattern++) {
        const message_block b = message_block_at(m, zigzag_instant(&m->shape, 0), pattern);
        double *entries = (double *)b.entries;
        for (int i = 0; entries && i < b.rows * b.columns; i++)
            entries[i] *= factor;
    }
}

/* A coarse truncation may change the factor by any amount, and the goals are meant for a factor of 1. */
static void normalise(const lap *L, const node *n)
{
    const chain *c = L->cycle->chain;
    message *facing =
        workers_need(&L->workers, origins_before(c, (crossing){n->sender, -n->direction, 0}, &n->shape));
    arb_ptr sum = _arb_vec_init(3), term = sum + 1, chance = sum + 2;
    for (slong class = 0; facing && class < L->classes; class ++) {
        pairing_total(
            term,
            &(pairing){c, node_crossing(n, class), L->fresh + class, facing + class, false, L->cycle->kernel},
            &L->workers);
        class_chance(chance, c, class);
        arb_addmul(sum, term, chance, 64);
    }
    const double factor = 1 / arf_get_d(arb_midref(sum), ARF_RND_NEAR);
    for (slong class = 0; isnormal(factor) && class < L->classes; class ++)
        scale(L->fresh + class, factor);
    _arb_vec_clear(sum, 3);
    origins_free(facing, c);
}

typedef struct {
    double to_goal, to_noise; /* its norm over the final goal, and over what is discarded if that is more */
} change;

static change change_of(const lap *L, slong member)
{
    const cycle *c = L->cycle;
    const node *n = c->members + member;
    change most = {0, 0};
    for (slong class = 0, at = member * L->classes; class < L->classes; class ++, at++) {
        const norm_weight w = chain_norm_weight(c->chain, node_crossing(n, class));
        const double norm = c->messages[at].cores
                                ? distance_between_messages(c->messages + at, L->fresh + class, &w, c->blas)
                                : INFINITY;
        const double noise = fmax(L->discarded[class], rounding_noise * sqrt(zigzag_length(&n->shape)));
        most = (change){fmax(most.to_goal, norm / c->goals[at].residual),
                        fmax(most.to_noise, norm / fmax(c->goals[at].residual, noise))};
    }
    float_state_restore();
    return most;
}

static void keep(const lap *L, slong member)
{
    for (slong class = 0, at = member * L->classes; class < L->classes; class ++, at++) {
        message_clear(L->cycle->messages + at);
        L->cycle->messages[at] = L->fresh[class];
        L->cycle->discarded[at] = L->discarded[class];
        L->fresh[class] = (message){.cores = NULL};
    }
}

/* By causality it is as close as it gets once sites_to_forget fine searches have followed each other. */
static void go_round(lap *L, const message *start)
{
    const cycle *c = L->cycle;
    const slong period = c->members->cycle, most_fine = period + sites_to_forget(&c->members->shape);
    double last = INFINITY, before_last = INFINITY; /* changes */
    for (slong sites = 0, fine = 0;; sites++) {
        const slong member = sites % period;
        L->is_rough = start && sites < 2;
        L->workers.progress_per_product *= sites < period + USUAL_SEARCH;
        search_member(L, member,
                      sites || !start ? c->messages + wrap(member - 1, period) * L->classes : start);
        if (!L->is_fine && monitor_running(L->workers.monitor))
            normalise(L, c->members + member);
        if (!monitor_running(L->workers.monitor))
            return;
        for (slong class = 0; c->spoil_start && !sites && class < L->classes; class ++)
            c->spoil_start(L->fresh + class);
        const change now = change_of(L, member);
        const bool stalled = now.to_noise <= noisy_change && now.to_noise > 0.9 * before_last;
        if (fine >= period && (now.to_noise <= settled_change || stalled || fine >= most_fine))
            return;
        keep(L, member);
        fine = L->is_fine ? fine + 1 : 0;
        /* The next change is likely to fall as this one did. */
        if (fine > period && isfinite(before_last) && last * now.to_noise <= foreseen_change * before_last)
            return;
        before_last = last;
        last = now.to_noise;
        L->coarseness = fmin(slowest_refinement * L->coarseness, share_of_change * now.to_goal);
    }
}

bool cycle_close(const cycle *c, const workers *w)
{
    const slong classes = c->chain->table->classes;
    const bool goes_on = c->messages->cores;
    lap L = {c,
             classes,
             calloc((size_t)classes, sizeof *L.fresh),
             calloc((size_t)classes, sizeof *L.discarded),
             goes_on ? 0 : first_coarseness / fmax(c->goals->residual, 1e-20),
             false,
             false,
             false,
             *w};
    message *start =
        goes_on ? NULL : origins_before(c->chain, node_crossing(c->members, 0), &c->members->shape);
    if (workers_need(w, L.fresh && (goes_on || start) ? L.discarded : NULL))
        go_round(&L, start);
    for (slong class = 0; L.fresh && class < classes; class ++)
        message_clear(L.fresh + class);
    origins_free(start, c->chain);
    free(L.fresh);
    free(L.discarded);
    return L.cramped;
}
