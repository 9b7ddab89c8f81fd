#include "certify/narrowing.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "certify/precision.h"
#include "certify/tolerance.h"

/* By the estimate, for all the primes that show a denominator to be zero. */
static const double witness_seconds = 20;

/* A radius that was derived from a wide ball may be this much finer than is needed. */
static const double most_overshoot = 4;

typedef struct {
    enclosure terms;
    double reached;   /* the radius of the last pass that succeeded, or 0 */
    slong hardest;    /* the value that called for the present radius */
    bool is_a_guess;  /* the radius, since that value had no finite ball */
    bool is_the_last; /* the radius is the least within reach */
} narrowing;

static double asked_radius(const request *q)
{
    return tolerance_roughly(q->tolerance) * PERCENT_ASKED / 100;
}

void offer_first_terms(context *S, enclosure *terms, const quantities *q)
{
    const request *asked = S->request;
    if (asked->form != FORM_TOLERANCE || asked->wanted[OBS_XI])
        return;
    *terms = (enclosure){.radius = fmax(fmin(asked_radius(asked) / q->gain, 1), DBL_MIN),
                         .most_bytes = asked->max_memory - RESIDENT_BYTES - S->model->bytes -
                                       values_bytes(asked, (double)q->count, (double)q->count, (cost){0}),
                         .kernel = asked->kernel};
    S->terms = terms;
}

/* All moments have the radius that was asked for, and the radius of a value shrinks at least as fast as that.
   A quotient whose divisor cannot be told from 0 needs a radius finer by the tolerance, unless it is 0. */
static void choose_next_radius(narrowing *n, const work *w, const attempt *p)
{
    const double asked = asked_radius(w->context->request), guess = fmax(fmin(4 * asked, 0.1), 1e-3);
    double least = HUGE_VAL;
    for (slong i = 0; i < w->count; i++) {
        if (w->out->cells[w->pending[i]])
            continue;
        const arb_struct *ball = domain_at(p->domain, p->values, i);
        const double factor = arb_is_finite(ball) ? fmin(asked / mag_get_d(arb_radref(ball)), 0.9) : guess;
        if (factor < least) {
            least = factor;
            n->hardest = w->pending[i];
            n->is_a_guess = !arb_is_finite(ball);
        }
    }
    n->reached = n->terms.radius;
    n->terms.radius = fmax(least * n->reached, DBL_MIN);
}

/* Only the other engines have residues. If they cannot afford them, the values stay pending. */
static spinref_status find_undefined(work *w, const attempt *p, printed_state *states)
{
    const context *own = w->context;
    context S = *own;
    double seconds = witness_seconds;
    S.engine = NULL;
    S.seconds_left = &seconds;
    w->context = &S;
    const spinref_status status = hear_witnesses_alone(w, p, states);
    w->context = own;
    return status == SPINREF_BAD_INPUT || status == STATUS_UNABLE ? SPINREF_OK : status;
}

static spinref_status run_pass(work *w, narrowing *n, const context *S)
{
    attempt p;
    printed_state *states = calloc((size_t)w->count, sizeof *states);
    n->terms.within_reach = 0;
    spinref_status status = attempt_run(&p, S, w->quantities, w->pending, w->count);
    if (!status)
        status = states ? write_cells(w, &p, false, states) : OUT_OF_MEMORY(S->error);
    if (!status)
        status = find_undefined(w, &p, states);
    if (!status)
        choose_next_radius(n, w, &p);
    attempt_clear(&p);
    free(states);
    drop_finished(w);
    return status;
}

static bool is_worth_a_last_pass(const narrowing *n)
{
    const double reach = n->terms.within_reach;
    return !n->is_the_last && reach > 0 && reach < n->reached &&
           (n->is_a_guess || reach < most_overshoot * n->terms.radius);
}

/* Adds to the engine's message the row that it failed on, and notes what it expects to reach. */
static spinref_status refuse(const work *w, const narrowing *n)
{
    const context *S = w->context;
    const double reach = n->terms.within_reach;
    const double gain = n->reached > 0 ? asked_radius(S->request) / n->terms.radius : w->quantities->gain;
    text message = {0};
    if (n->reached > 0) {
        w->quantities->name(&message, w->quantities->data, n->hardest);
        text_add(&message, n->is_a_guess ? " cannot be had, since its denominator cannot be told from zero: "
                                         : " cannot be had, since its denominator is small: ");
    }
    text_add(&message, S->error->message);
    if (reach > 1)
        text_add(&message, ", nor any that is of use");
    else if (!n->is_a_guess)
        w->out->likely_tolerance = reach * gain * 100 / PERCENT_ASKED;
    if (n->reached > 0)
        text_add(&message, ". --times, --observables or --sublattice may leave that row out");
    error_set(S->error, "%s", text_string(&message));
    text_clear(&message);
    return STATUS_UNABLE;
}

/* Whether an exact engine may take over, and fits. */
static bool can_fall_back(const work *w, const context *S)
{
    spinref_error ignored;
    context exact = *S;
    cost c;
    exact.terms = NULL;
    exact.error = &ignored;
    if (S->engine || attempt_estimate(&exact, w->quantities, w->pending, w->count, &c) ||
        cost_admit(&exact, c))
        return false;
    w->out->engine = w->out->engine ? w->out->engine : c.engine;
    return true;
}

/* What such an engine resolves can depend on the CPU, so from here on no rank relies on another. */
static void leave_the_team(work *w, context *S)
{
    w->alone = *w->context;
    w->alone.team = S->team = &team_of_one;
    w->context = &w->alone;
}

static spinref_status narrow(work *w, narrowing *n, context *S)
{
    spinref_status status = SPINREF_OK;
    while (!status && w->count) {
        cost c;
        status = attempt_estimate(S, w->quantities, w->pending, w->count, &c);
        if (status || !c.engine || !c.engine->enclose)
            return status;
        leave_the_team(w, S);
        status = run_pass(w, n, S);
        if (!status) {
            w->out->engine = c.engine;
            w->out->greatest_rank = n->terms.greatest_rank;
        } else if (status == STATUS_UNABLE && can_fall_back(w, S)) {
            return SPINREF_OK;
        } else if (status == STATUS_UNABLE && is_worth_a_last_pass(n)) {
            n->terms.radius = n->terms.within_reach;
            n->is_the_last = true;
            status = SPINREF_OK;
        }
    }
    return status == STATUS_UNABLE ? refuse(w, n) : status;
}

spinref_status compute_by_narrowing(work *w)
{
    domain D;
    narrowing n = {.reached = 0};
    context S = context_on(w->context, &D, first_rung(w->context, w->quantities));
    offer_first_terms(&S, &n.terms, w->quantities);
    const spinref_status status = S.terms ? narrow(w, &n, &S) : SPINREF_OK;
    domain_clear(&D);
    return status;
}
