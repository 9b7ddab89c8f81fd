#include "certify/narrowing.h"

#include <float.h>

#include "certify/tolerance.h"

/* A radius that was derived from a wide ball may be this much finer than is needed. */
static const double most_overshoot = 4;

/* What is spent on a divisor that may be 0. */
enum { MOST_GUESSES = 6 };
static const double seconds_for_a_guess = 1;

static double asked_radius(const request *q)
{
    return tolerance_roughly(q->tolerance) * PERCENT_ASKED / 100;
}

enclosure *first_terms(values *v)
{
    const request *asked = v->context.request;
    const double count = (double)v->quantities.count;
    if (asked->form != FORM_TOLERANCE || asked->wanted[OBS_XI])
        return NULL;
    v->terms = (enclosure){.radius = fmax(fmin(asked_radius(asked) / v->quantities.gain, 1), DBL_MIN),
                           .leeway = fmax(v->quantities.leeway, 1),
                           .most_bytes = asked->max_memory - RESIDENT_BYTES - v->context.model->bytes -
                                         values_bytes(asked, count, count, (cost){0}),
                           .kernel = asked->kernel,
                           .is_second_opinion = asked->is_second_opinion};
    return &v->terms;
}

/* All moments have the radius that was asked for, and the radius of a value shrinks at least as fast as that.
   A quotient whose divisor cannot be told from 0 needs a radius finer by the tolerance, unless it is 0. */
static void choose_next_radius(narrowing *n, values *v)
{
    const attempt *a = &v->attempt;
    const double asked = asked_radius(v->context.request), guess = fmax(fmin(4 * asked, 0.1), 1e-3);
    double least = HUGE_VAL;
    for (slong i = 0; i < a->count; i++) {
        if (v->cells[a->which[i]])
            continue;
        const arb_struct *ball = domain_at(&a->domain, a->values, i);
        const double factor = arb_is_finite(ball) ? fmin(asked / mag_get_d(arb_radref(ball)), 0.9) : guess;
        if (factor < least) {
            least = factor;
            n->hardest = a->which[i];
            n->is_a_guess = !arb_is_finite(ball);
        }
    }
    n->guesses += n->is_a_guess;
    n->reached = v->terms.radius;
    v->terms.radius = fmax(least * n->reached, DBL_MIN);
}

spinref_status narrowing_admit(const values *v, const narrowing *n)
{
    if (!pass_has_stand_in(&v->attempt.pass) || !(n->reached > 0))
        return SPINREF_OK;
    if (n->is_a_guess && (n->guesses > MOST_GUESSES || v->attempt.cost.seconds > seconds_for_a_guess))
        return TOO_COSTLY(v->context.error, "a longer ring or window may not tell it either");
    return n->reached > DBL_MIN
               ? SPINREF_OK
               : REFUSE(v->context.error, "no ring or window is chosen for a radius below 1e-307");
}

static bool is_worth_a_last_pass(const narrowing *n, const values *v)
{
    const double reach = v->terms.within_reach;
    return !n->is_the_last && reach > 0 && reach < n->reached &&
           (n->is_a_guess || reach < most_overshoot * v->terms.radius);
}

/* Adds to the engine's message the row that it failed on, and notes what it expects to reach. */
static spinref_status refuse(values *v, const narrowing *n)
{
    const context *S = &v->context;
    const double reach = v->terms.within_reach;
    const double gain = n->reached > 0 ? asked_radius(S->request) / v->terms.radius : v->quantities.gain;
    text message = {0};
    if (n->reached > 0) {
        v->quantities.name(&message, v->quantities.data, n->hardest);
        text_add(&message, n->is_a_guess ? " cannot be had, since its denominator cannot be told from zero: "
                                         : " cannot be had, since its denominator is small: ");
    }
    text_add(&message, S->error->message);
    if (reach > 1)
        text_add(&message, ", nor any that is of use");
    else if (!n->is_a_guess)
        v->likely_tolerance = reach * gain * 100 / PERCENT_ASKED;
    if (n->reached > 0)
        text_add(&message, ". --times, --observables or --sublattice may leave that row out");
    error_set(S->error, "%s", text_string(&message));
    text_clear(&message);
    return STATUS_UNABLE;
}

spinref_status narrow_radius(accuracy *next, values *v, narrowing *n, spinref_status outcome)
{
    *next = v->attempt.accuracy;
    if (outcome == STATUS_UNABLE) {
        next->terms = NULL;
        if (!v->context.engine && attempt_would_fit(v, *next, n->reached > 0 ? NULL : &v->engine))
            return SPINREF_OK;
        if (!is_worth_a_last_pass(n, v))
            return refuse(v, n);
        next->terms = &v->terms;
        v->terms.radius = v->terms.within_reach;
        n->is_the_last = true;
    } else if (outcome) {
        if (outcome == STATUS_TOO_COSTLY && n->reached > 0)
            refuse(v, n);
        return outcome;
    } else {
        choose_next_radius(n, v);
        v->greatest_rank = v->terms.greatest_rank;
    }
    v->terms.within_reach = 0;
    return SPINREF_OK;
}
