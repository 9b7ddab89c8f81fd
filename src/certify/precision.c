#include "certify/precision.h"

#include <float.h>

#include "arith/fixed.h"

accuracy first_precision(const values *v)
{
    const request *q = v->context.request;
    slong bits = (slong)ceil((double)q->digits * log2(10));
    if (q->form == FORM_TOLERANCE)
        bits += (slong)log2(fmax(v->quantities.gain, 1));
    else if (q->doubles)
        bits = FLINT_MAX(bits, DBL_MANT_DIG + 8);
    bits += 12;
    const bool fixed =
        v->quantities.allows_fixed_point && q->kernel != KERNEL_PLAIN && bits <= FIXED_MOST_BITS;
    return (accuracy){DOMAIN_BALL, .bits = bits, .fixed_point = fixed};
}

static bool note_greatest(void *greatest, const fmpz_t gap)
{
    if (fmpz_cmp(gap, greatest) > 0)
        fmpz_set(greatest, gap);
    return true;
}

double cold_bits_of(const model *given)
{
    model m = *given; /* borrows all it has */
    fmpz_t gap;
    fmpz_init(gap);
    dynamics_visit_gaps(&m, note_greatest, gap);
    double bits = m.temperature.form == BETA_INFINITE ? 0 : bits_of_power(&m, gap);
    m.temperature = m.start_temperature;
    bits = fmax(bits, bits_of_power(&m, gap));
    fmpz_clear(gap);
    return bits;
}

static bool limit_is_affordable(const values *v, slong bits)
{
    const double usual_seconds = 60, usual_ratio = 20;
    attempt a;
    const spinref_status status = attempt_plan(&a, &v->context, (accuracy){DOMAIN_BALL, .bits = bits},
                                               &v->quantities, v->open, v->open_count);
    const bool affordable =
        !status && a.cost.seconds <= fmax(usual_seconds, usual_ratio * v->attempt.cost.seconds);
    attempt_clear(&a);
    return affordable;
}

void shorten_search(values *v)
{
    enum { FEWEST_COLD_BITS = 32 };
    const request *q = v->context.request;
    const model *m = v->context.model;
    const slong limit = q->precision_is_given ? q->max_precision : 4 * q->digits + 128;
    slong cold = q->precision_is_given ? 0 : (slong)fmin(cold_bits_of(m), FIXED_MOST_BITS);
    while (cold >= FEWEST_COLD_BITS && !limit_is_affordable(v, limit + cold))
        cold /= 2;
    v->shortened = *q;
    v->shortened.max_precision = limit + cold;
    v->shortened.search_is_short = true;
    v->context.request = &v->shortened;
    v->quantities.allows_fixed_point = v->attempt.accuracy.fixed_point = false;
}

/* Where one Boltzmann weight is worth more bits than fixed point has, a value that it leaves open most likely
   shows at the next order in that weight. Returns false if there is none to try. */
static bool take_colder_order(accuracy *a, const context *S)
{
    const coldness cold = coldness_of(S->model);
    if (cold.order_bits < (double)a->bits)
        return false;
    /* A response starts at the first order, so the precision limit counts from there. */
    const double within_limit =
        1 + floor((double)(fixed_point_limit(S->request) - a->bits) / cold.order_bits);
    const slong order =
        FLINT_MIN(FLINT_MIN(FLINT_MAX(2 * a->cold_order, 1), cold.last_order), (slong)within_limit);
    if (order <= a->cold_order)
        return false;
    a->cold_order = order;
    a->cold_bits = (double)order * cold.order_bits;
    return true;
}

/* With a tolerance there is no lesser answer. */
static spinref_status refuse_at_limit(const values *v, slong index)
{
    text name = {0};
    v->quantities.name(&name, v->quantities.data, index);
    error_set(v->context.error,
              "%s cannot be had within the tolerance at the precision limit of %ld bits (--max-precision)",
              text_string(&name), v->context.request->max_precision);
    text_clear(&name);
    return SPINREF_BAD_INPUT;
}

/* Adds what the widest ball lacks. If that is unknown, takes the next order or doubles the precision. Where
   fixed point ends, plain balls start again from the bottom: their relative precision finds tiny values
   cheaply. */
spinref_status raise_precision(accuracy *next, const values *v, spinref_status outcome)
{
    const context *S = &v->context;
    const attempt *a = &v->attempt;
    const accuracy now = a->accuracy, plain = {DOMAIN_BALL, .bits = first_precision(v).bits};
    const double bits = (double)now.bits + now.cold_bits;
    *next = plain;
    if (now.cold_order &&
        (outcome == STATUS_UNABLE || (outcome == STATUS_TOO_COSTLY && bits > FIXED_MOST_BITS)))
        return SPINREF_OK;
    if (outcome == STATUS_TOO_COSTLY && bits > (double)plain.bits)
        error_set(S->error, "some values need %.0f bits of precision; then %s", bits, S->error->message);
    if (outcome)
        return outcome;

    slong more = 0;
    bool unknown = false;
    for (slong i = 0; i < a->count; i++) {
        if (v->cells[a->which[i]])
            continue;
        if (accuracy_is_the_last(now, S->request))
            return refuse_at_limit(v, a->which[i]);
        const slong had = arb_rel_accuracy_bits(domain_at(&a->domain, a->values, i));
        const bool lacks = had > 0 && had < plain.bits + 16;
        more = FLINT_MAX(more, lacks ? plain.bits - had + 48 : now.bits);
        unknown |= !lacks;
    }
    const slong ceiling = now.fixed_point ? FLINT_MIN(FIXED_MOST_BITS, fixed_point_limit(S->request))
                                          : S->request->max_precision;
    *next = now;
    next->terms = NULL;
    if (unknown && now.fixed_point && take_colder_order(next, S))
        return SPINREF_OK;
    next->bits = FLINT_MIN(now.bits + more, ceiling);
    if (now.fixed_point && now.bits >= ceiling)
        *next = plain;
    return SPINREF_OK;
}
