#include "command/simulate/elimination.h"

#include <math.h>

enum { CHEAP_STATES = 16 /* for each spin: no better order is sought */, TRIES_BETWEEN_REPORTS = 1024 };

/* The first suits trees, the second lattices, and the third keeps any scope within the sites. */
typedef enum { FEWEST_TIES_FIRST, BY_SITE, HIDDEN_FIRST, STRATEGIES } strategy;

/* A mention is a place in a scope: MOST_SCOPE times its spin, plus the index. */
typedef struct {
    int32_t first_mention, next_mention[MOST_SCOPE];
    int32_t neighbours_left;
    int32_t next_waiting;
    bool is_gone, is_waiting, is_gathered;
} spin_ties;

typedef struct {
    elimination *e;
    const model *model;
    monitor *progress;
    spin_ties *ties;
    slong gone, tries;
    int32_t first_waiting, last_waiting;
    double states; /* of all scopes so far */
} search;

static void wait_in_line(search *S, int32_t spin)
{
    spin_ties *t = S->ties + spin;
    if (t->is_gone || t->is_waiting)
        return;
    t->is_waiting = true;
    t->next_waiting = NO_SPIN;
    *(S->first_waiting == NO_SPIN ? &S->first_waiting : &S->ties[S->last_waiting].next_waiting) = spin;
    S->last_waiting = spin;
}

/* False if that makes the scope larger than `most`. */
static bool gather(search *S, int32_t spin, int32_t other, int most)
{
    eliminated_spin *own = S->e->spins + spin;
    if (other == spin || S->ties[other].is_gone || S->ties[other].is_gathered)
        return true;
    if (own->size == most)
        return false;
    S->ties[other].is_gathered = true;
    own->scope[own->size++] = other;
    return true;
}

/* Finds the scope that the spin would have now, if it fits. Drops the mentions in scopes that have an heir.
 */
static bool find_scope(search *S, int32_t spin, int most)
{
    const model *m = S->model;
    const slong site = spin % m->sites;
    eliminated_spin *own = S->e->spins + spin;
    own->size = 0;
    bool fits = S->ties[spin].neighbours_left <= most;
    for (int k = 0; fits && k < model_degree(m, site); k++)
        fits = gather(S, spin, elimination_partner(m, spin, model_neighbour(m, site, k)), most);
    if (fits && !(fmpq_is_zero(m->self_coupling) && fmpq_is_zero(m->graph->own + site)))
        fits = gather(S, spin, elimination_partner(m, spin, site), most);
    for (int32_t *mention = &S->ties[spin].first_mention; fits && *mention != NO_SPIN;) {
        const eliminated_spin *earlier = S->e->spins + *mention / MOST_SCOPE;
        int32_t *next = S->ties[*mention / MOST_SCOPE].next_mention + *mention % MOST_SCOPE;
        if (earlier->heir != NO_SPIN) {
            *mention = *next;
            continue;
        }
        for (int i = 0; fits && i < earlier->size; i++)
            fits = gather(S, spin, earlier->scope[i], most);
        mention = next;
    }
    for (int i = 0; i < own->size; i++)
        S->ties[own->scope[i]].is_gathered = false;
    return fits;
}

static bool try_to_eliminate(search *S, int32_t spin, int most)
{
    if (++S->tries % TRIES_BETWEEN_REPORTS == 0)
        monitor_advance(S->progress, 0);
    if (!monitor_running(S->progress) || !find_scope(S, spin, most))
        return false;
    const model *m = S->model;
    spin_ties *t = S->ties + spin;
    for (int32_t i = t->first_mention; i != NO_SPIN; i = S->ties[i / MOST_SCOPE].next_mention[i % MOST_SCOPE])
        S->e->spins[i / MOST_SCOPE].heir = spin;
    for (int k = 0; k < model_degree(m, spin % m->sites); k++)
        S->ties[elimination_partner(m, spin, model_neighbour(m, spin % m->sites, k))].neighbours_left--;
    eliminated_spin *own = S->e->spins + spin;
    if (own->size == 1) /* it ties nothing together, and a hub is spared a long list */
        own->heir = own->scope[0];
    for (int i = 0; i < own->size; i++) {
        if (own->size > 1) {
            t->next_mention[i] = S->ties[own->scope[i]].first_mention;
            S->ties[own->scope[i]].first_mention = MOST_SCOPE * spin + i;
        }
        wait_in_line(S, own->scope[i]);
    }
    t->is_gone = true;
    S->e->order[S->gone++] = spin;
    S->states += ldexp(1, own->size);
    return true;
}

/* Returns the states of all scopes, or infinity. */
static double follow(search *S, strategy how)
{
    const slong n = S->model->sites, count = S->e->count, copies = count / n;
    S->gone = 0;
    S->states = 0;
    S->first_waiting = NO_SPIN;
    for (slong i = 0; i < count; i++) {
        S->ties[i] = (spin_ties){.first_mention = NO_SPIN, .neighbours_left = model_degree(S->model, i % n)};
        S->e->spins[i].heir = NO_SPIN;
    }
    for (slong i = 0; i < (how == BY_SITE ? count : how == HIDDEN_FIRST ? count - n : 0); i++)
        if (!try_to_eliminate(S, (int32_t)(how == BY_SITE ? i % copies * n + i / copies : n + i), MOST_SCOPE))
            return HUGE_VAL;
    for (int most = 1; most <= MOST_SCOPE && S->gone < count; most++) {
        for (int32_t spin = 0; spin < count; spin++)
            wait_in_line(S, spin);
        while (S->first_waiting != NO_SPIN) {
            const int32_t spin = S->first_waiting;
            S->first_waiting = S->ties[spin].next_waiting;
            S->ties[spin].is_waiting = false;
            if (!S->ties[spin].is_gone)
                try_to_eliminate(S, spin, most);
        }
    }
    return S->gone == count ? S->states : HUGE_VAL;
}

bool elimination_find(elimination *e, const model *m, monitor *progress)
{
    e->count = elimination_spin_count(m);
    e->order = flint_malloc((size_t)e->count * sizeof *e->order);
    e->spins = flint_malloc((size_t)e->count * sizeof *e->spins);
    search S = {
        .e = e, .model = m, .progress = progress, .ties = flint_malloc((size_t)e->count * sizeof *S.ties)};
    strategy best = FEWEST_TIES_FIRST;
    double least = HUGE_VAL;
    for (strategy how = 0; how < STRATEGIES && least > CHEAP_STATES * (double)e->count; how++) {
        const double states = follow(&S, how);
        best = states < least ? how : best;
        least = fmin(least, states);
    }
    const bool found = isfinite(least) && isfinite(follow(&S, best));
    flint_free(S.ties);
    return found;
}

void elimination_clear(elimination *e)
{
    flint_free(e->order);
    flint_free(e->spins);
}

double elimination_bytes(const model *m)
{
    return (double)elimination_spin_count(m) *
           (sizeof(int32_t) + sizeof(eliminated_spin) + sizeof(spin_ties));
}
