#include "certify/precision.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arith/fixed.h"

enum { WITNESS_ATTEMPTS = 40 };

typedef struct {
    domain witness_domain;
    int witness_attempt;
    rung pilot; /* the highest that a pilot value needed */
} ladder;

rung first_rung(const context *S, const quantities *q)
{
    slong bits = (slong)ceil((double)S->request->digits * log2(10));
    bits = FLINT_MAX(bits, S->request->doubles ? DBL_MANT_DIG + 8 : 0) + 12;
    return (rung){bits,
                  q->allows_fixed_point && S->request->kernel != KERNEL_PLAIN && bits <= FIXED_MOST_BITS};
}

context context_on(const context *S, domain *D, rung r)
{
    domain_init(D, DOMAIN_BALL, r.bits + (r.fixed_point ? 128 : 16), S->model);
    context on = *S;
    on.domain = D;
    on.fixed_bits = r.fixed_point ? r.bits : 0;
    return on;
}

/* An attempt fails if a divisor vanishes modulo its prime, or a square root is missing. */
static spinref_status evaluate_witnesses(work *w, ladder *l, attempt *p, const slong *which, slong count)
{
    context S = *w->context;
    S.domain = &l->witness_domain;
    for (;;) {
        spinref_status status = attempt_run(p, &S, w->quantities, which, count);
        if (status != STATUS_UNABLE || l->witness_attempt == WITNESS_ATTEMPTS)
            return status;
        attempt_clear(p);
        domain_clear(&l->witness_domain);
        domain_init_residues(&l->witness_domain, S.model, ++l->witness_attempt);
    }
}

static spinref_status fetch_witnesses(work *w, ladder *l, const printed_state *states, bool *fetched)
{
    slong *which = malloc((size_t)w->count * sizeof *which), count = 0;
    for (slong i = 0; which && i < w->count; i++)
        if (states[i] == PRINTED_WANT_WITNESS)
            which[count++] = w->pending[i];
    *fetched = count > 0;
    if (count && !w->witnesses) {
        w->witnesses = calloc((size_t)w->quantities->count, sizeof *w->witnesses);
        if (w->witnesses)
            domain_init_residues(&l->witness_domain, w->context->model, 0);
    }
    spinref_status status = which && (!count || w->witnesses) ? SPINREF_OK : OUT_OF_MEMORY(w->context->error);
    if (!status && count) {
        attempt p;
        status = evaluate_witnesses(w, l, &p, which, count);
        for (slong i = 0; !status && i < count; i++)
            w->witnesses[which[i]] =
                (witness){&l->witness_domain, ((const ulong *)p.values)[i], p.undefined[i]};
        attempt_clear(&p);
    }
    free(which);
    return status;
}

/* Adds what the widest ball lacks, or doubles the precision if that is unknown. Where fixed point ends, balls
   start again from the bottom, since their relative precision finds tiny values cheaply. */
static rung next_rung(const work *w, const attempt *p, rung now)
{
    const rung first = first_rung(w->context, w->quantities);
    slong more = 0;
    for (slong i = 0; i < w->count; i++) {
        if (w->out->cells[w->pending[i]])
            continue;
        slong accuracy = arb_rel_accuracy_bits(domain_at(p->domain, p->values, i));
        more = FLINT_MAX(more,
                         accuracy > 0 && accuracy < first.bits + 16 ? first.bits - accuracy + 48 : now.bits);
    }
    const slong limit = w->context->request->max_precision, bits = now.bits + more;
    /* Fixed point has spare bits that differ between kernels, so it stops short of the limit. */
    const slong ceiling = now.fixed_point ? FLINT_MIN(FIXED_MOST_BITS, limit - 256) : limit;
    if (now.fixed_point && now.bits >= ceiling)
        return (rung){first.bits, false};
    return (rung){FLINT_MIN(bits, ceiling), now.fixed_point};
}

static spinref_status climb_one(work *w, ladder *l, rung *r)
{
    domain D;
    attempt p;
    const context S = context_on(w->context, &D, *r);
    const bool last = !r->fixed_point && r->bits >= S.request->max_precision;
    printed_state *states = calloc((size_t)w->count, sizeof *states);
    spinref_status status = attempt_run(&p, &S, w->quantities, w->pending, w->count);
    if (status == SPINREF_BAD_INPUT && r->bits > first_rung(&S, w->quantities).bits)
        error_set(S.error, "some values need %ld bits of precision; then %s", r->bits, S.error->message);
    if (!status)
        status = states ? write_cells(w, &p, last, states) : OUT_OF_MEMORY(S.error);
    bool fetched = false;
    if (!status)
        status = fetch_witnesses(w, l, states, &fetched);
    if (!status && fetched)
        status = write_cells(w, &p, last, states);
    for (slong i = 0; !status && r->fixed_point && i < w->count; i++)
        if (w->pending[i] >= w->quantities->pilot_first && w->out->cells[w->pending[i]])
            l->pilot = *r;
    if (!status)
        *r = next_rung(w, &p, *r);
    attempt_clear(&p);
    domain_clear(&D);
    free(states);
    drop_finished(w);
    return status;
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
    for (rung r = l->pilot.bits > first.bits && fits(w, l->pilot) ? l->pilot : first; !status && w->count;)
        status = climb_one(w, l, &r);
    if (w->witnesses)
        domain_clear(&l->witness_domain);
    free(w->witnesses);
    w->witnesses = NULL;
    return status;
}
