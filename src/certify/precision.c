#include "certify/precision.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arith/fixed.h"
#include "evaluate/cold.h"

enum { DRAWS_FOR_A_PRIME = 64 };

typedef struct {
    int failed_draws[PRIMES_TO_CLAIM];
    rung pilot; /* the highest that a pilot value needed */
    bool knows_cold;
    coldness cold;
} ladder;

rung first_rung(const context *S, const quantities *q)
{
    slong bits = (slong)ceil((double)S->request->digits * log2(10));
    if (S->request->form == FORM_TOLERANCE)
        bits += (slong)log2(fmax(q->gain, 1));
    else if (S->request->doubles)
        bits = FLINT_MAX(bits, DBL_MANT_DIG + 8);
    bits += 12;
    return (rung){.bits = bits,
                  .fixed_point =
                      q->allows_fixed_point && S->request->kernel != KERNEL_PLAIN && bits <= FIXED_MOST_BITS};
}

context context_on(const context *S, domain *D, rung r)
{
    /* A term beyond the limit cannot show beside a leading one, but doubles need to see that it is far. */
    const double limit = (double)fixed_point_limit(S->request);
    const bool first_is_beyond = r.cold_bits > limit * (double)r.cold_order;
    const double cold_bits = fmin(first_is_beyond ? FIXED_MOST_BITS : r.cold_bits, limit - (double)r.bits);
    domain_init(D, DOMAIN_BALL, r.bits + (slong)fmax(cold_bits, 0) + (r.fixed_point ? 128 : 16), S->model);
    context on = *S;
    on.domain = D;
    on.fixed_bits = r.fixed_point ? r.bits : 0;
    on.cold_bits = r.cold_bits;
    return on;
}

static spinref_status record_residues(work *w, const attempt *p, const slong *which)
{
    for (slong i = 0; i < p->count; i++) {
        if (!w->witnesses[which[i]])
            w->witnesses[which[i]] = calloc(1, sizeof(witness));
        witness *kept = w->witnesses[which[i]];
        if (!kept)
            return OUT_OF_MEMORY(w->context->error);
        kept->primes[kept->count] = p->domain->modulus.n;
        kept->residues[kept->count++] = p->undefined[i] ? NO_RESIDUE : ((const ulong *)p->values)[i];
    }
    return SPINREF_OK;
}

/* Gives these values their n-th residue. A draw fails if a weight has no value modulo its prime, as when a
   square root is missing. Each n has draws of its own, so no value's primes depend on the other values. */
static spinref_status fetch_residues(work *w, ladder *l, int n, const slong *which, slong count)
{
    spinref_status status = STATUS_UNABLE;
    while (status == STATUS_UNABLE && l->failed_draws[n] < DRAWS_FOR_A_PRIME) {
        domain D;
        attempt p;
        context S = *w->context;
        S.domain = &D;
        domain_init_residues(&D, S.model, n * DRAWS_FOR_A_PRIME + l->failed_draws[n]);
        status = attempt_run(&p, &S, w->quantities, which, count);
        if (!status)
            status = record_residues(w, &p, which);
        l->failed_draws[n] += status == STATUS_UNABLE;
        attempt_clear(&p);
        domain_clear(&D);
    }
    return status;
}

/* Asks one prime after another about the values that want one, and writes those that it settles. */
static spinref_status hear_witnesses(work *w, ladder *l, const attempt *p, printed_state *states)
{
    slong *which = malloc((size_t)w->count * sizeof *which);
    spinref_status status = which ? SPINREF_OK : OUT_OF_MEMORY(w->context->error);
    for (int n = 0; !status && n < PRIMES_TO_CLAIM; n++) {
        slong count = 0;
        for (slong i = 0; i < w->count; i++) {
            const witness *seen = w->witnesses ? w->witnesses[w->pending[i]] : NULL;
            if (states[i] == PRINTED_WANT_WITNESS && (seen ? seen->count : 0) == n)
                which[count++] = w->pending[i];
        }
        if (!count)
            continue;
        if (!w->witnesses)
            w->witnesses = calloc((size_t)w->quantities->count, sizeof(witness *));
        status = w->witnesses ? fetch_residues(w, l, n, which, count) : OUT_OF_MEMORY(w->context->error);
        if (!status)
            status = write_cells(w, p, false, states);
    }
    free(which);
    return status;
}

spinref_status hear_witnesses_alone(work *w, const attempt *p, printed_state *states)
{
    return hear_witnesses(w, &(ladder){.failed_draws = {0}}, p, states);
}

/* Where one Boltzmann weight is worth more bits than the rung has, a value that it leaves open most likely
   shows at the next order in that weight. Returns a rung without an order if there is none to try. */
static rung colder_rung(const work *w, ladder *l, rung now)
{
    if (now.fixed_point && !l->knows_cold)
        l->cold = coldness_of(w->context->model);
    l->knows_cold |= now.fixed_point;
    if (!now.fixed_point || l->cold.order_bits < (double)now.bits)
        return (rung){0};
    /* A response starts at the first order, so the precision limit counts from there. */
    const double within_limit =
        1 + floor((double)(fixed_point_limit(w->context->request) - now.bits) / l->cold.order_bits);
    const slong order =
        FLINT_MIN(FLINT_MIN(FLINT_MAX(2 * now.cold_order, 1), l->cold.last_order), (slong)within_limit);
    return order > now.cold_order ? (rung){now.bits, true, order, (double)order * l->cold.order_bits}
                                  : (rung){0};
}

/* Where fixed point ends, balls start again from the bottom: their relative precision finds tiny values
 * cheaply. */
static rung first_plain_rung(const work *w)
{
    return (rung){.bits = first_rung(w->context, w->quantities).bits};
}

/* Adds what the widest ball lacks. If that is unknown, takes the next order or doubles the precision. */
static rung next_rung(const work *w, ladder *l, const attempt *p, rung now)
{
    const rung first = first_rung(w->context, w->quantities);
    slong more = 0;
    bool unknown = false;
    for (slong i = 0; i < w->count; i++) {
        if (w->out->cells[w->pending[i]])
            continue;
        const slong accuracy = arb_rel_accuracy_bits(domain_at(p->domain, p->values, i));
        const bool lacks = accuracy > 0 && accuracy < first.bits + 16;
        more = FLINT_MAX(more, lacks ? first.bits - accuracy + 48 : now.bits);
        unknown |= !lacks;
    }
    const rung colder = unknown ? colder_rung(w, l, now) : (rung){0};
    if (colder.cold_order)
        return colder;
    const request *q = w->context->request;
    const slong ceiling =
        now.fixed_point ? FLINT_MIN(FIXED_MOST_BITS, fixed_point_limit(q)) : q->max_precision;
    if (now.fixed_point && now.bits >= ceiling)
        return first_plain_rung(w);
    now.bits = FLINT_MIN(now.bits + more, ceiling);
    return now;
}

/* With a tolerance there is no lesser answer. */
static spinref_status refuse_at_limit(const work *w)
{
    text name = {0};
    w->quantities->name(&name, w->quantities->data, *w->pending);
    error_set(w->context->error,
              "%s cannot be had within the tolerance at the precision limit of %ld bits (--max-precision)",
              text_string(&name), w->context->request->max_precision);
    text_clear(&name);
    return SPINREF_BAD_INPUT;
}

static spinref_status climb_one(work *w, ladder *l, rung *r)
{
    domain D;
    attempt p;
    const context S = context_on(w->context, &D, *r);
    const bool last = !r->fixed_point && r->bits >= S.request->max_precision;
    printed_state *states = calloc((size_t)w->count, sizeof *states);
    spinref_status status = attempt_run(&p, &S, w->quantities, w->pending, w->count);
    const double bits = (double)r->bits + r->cold_bits;
    /* Plain balls may still do, and in less memory. */
    const bool out_of_bits =
        r->cold_order && (status == STATUS_UNABLE || (status == SPINREF_BAD_INPUT && bits > FIXED_MOST_BITS));
    if (status == SPINREF_BAD_INPUT && bits > (double)first_rung(&S, w->quantities).bits)
        error_set(S.error, "some values need %.0f bits of precision; then %s", bits, S.error->message);
    if (!status)
        status = states ? write_cells(w, &p, last, states) : OUT_OF_MEMORY(S.error);
    if (!status) {
        /* Where no prime gives the weights a value, only the precision can settle it. */
        status = hear_witnesses(w, l, &p, states);
        status = status == STATUS_UNABLE ? SPINREF_OK : status;
    }
    for (slong i = 0; !status && r->fixed_point && i < w->count; i++)
        if (w->pending[i] >= w->quantities->pilot_first && w->out->cells[w->pending[i]])
            l->pilot = *r;
    if (!status)
        *r = next_rung(w, l, &p, *r);
    if (out_of_bits) {
        *r = first_plain_rung(w);
        status = SPINREF_OK;
    }
    attempt_clear(&p);
    domain_clear(&D);
    free(states);
    drop_finished(w);
    return !status && last && w->count && S.request->form == FORM_TOLERANCE ? refuse_at_limit(w) : status;
}

static bool fits(const work *w, rung r)
{
    domain D;
    const context S = context_on(w->context, &D, r);
    bool admitted = !attempt_admit(&S, w->quantities, w->pending, w->count);
    domain_clear(&D);
    return admitted;
}

spinref_status compute_digits(work *w)
{
    const rung first = first_rung(w->context, w->quantities);
    slong *const all = w->pending, total = w->count;
    spinref_status status = SPINREF_OK;
    ladder state = {.pilot = first}, *l = &state;
    for (w->count = 0; w->count < total && all[w->count] < w->quantities->pilot_end;)
        w->count++;
    const slong cheap = w->count;
    for (rung r = first; !status && w->count;)
        status = climb_one(w, l, &r);

    w->count = total - cheap;
    memmove(all, all + cheap, (size_t)w->count * sizeof *all);
    const bool foretold = l->pilot.bits > first.bits || l->pilot.cold_order;
    for (rung r = !status && foretold && fits(w, l->pilot) ? l->pilot : first; !status && w->count;)
        status = climb_one(w, l, &r);
    return status;
}
