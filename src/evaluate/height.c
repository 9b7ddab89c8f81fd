#include "evaluate/height.h"

static const int first_slot[FACTOR_KINDS + 1] = {SLOT_UPDATE, SLOT_START, SLOT_WEIGHTS, SLOT_COUNT};

static void include_numerator(factor_bound *b, const fmpz_poly_t numerator)
{
    mag_t norm, term;
    mag_init(norm);
    mag_init(term);
    for (slong i = 0; i < numerator->length; i++) {
        mag_set_fmpz(term, numerator->coeffs + i);
        mag_add(norm, norm, term);
    }
    mag_max(b->norm, b->norm, norm);
    b->degree = FLINT_MAX(b->degree, fmpz_poly_degree(numerator));
    mag_clear(norm);
    mag_clear(term);
}

static void bound_init(factor_bound *b, const fmpz_poly_q_struct *slots, slong cases, int kind)
{
    const ulong outcomes[FACTOR_KINDS] = {2, 4, (ulong)cases};
    fmpz_poly_t part;
    fmpz_poly_init(part);
    fmpz_poly_init(b->denominator);
    mag_init(b->norm);
    b->degree = 0;
    fmpz_poly_one(b->denominator);
    for (slong c = 0; c < cases; c++)
        for (int slot = first_slot[kind]; slot < first_slot[kind + 1]; slot++) {
            const fmpz_poly_struct *denominator = slots[c * SLOT_COUNT + slot].den;
            fmpz_poly_gcd(part, b->denominator, denominator);
            fmpz_poly_div(part, denominator, part);
            fmpz_poly_mul(b->denominator, b->denominator, part);
        }
    /* A product that has fewer factors than counted is made up with the numerator of 1. */
    include_numerator(b, b->denominator);
    for (slong c = 0; c < cases; c++)
        for (int slot = first_slot[kind]; slot < first_slot[kind + 1]; slot++) {
            fmpz_poly_div(part, b->denominator, slots[c * SLOT_COUNT + slot].den);
            fmpz_poly_mul(part, part, slots[c * SLOT_COUNT + slot].num);
            include_numerator(b, part);
        }
    mag_mul_ui(b->norm, b->norm, outcomes[kind]);
    fmpz_poly_clear(part);
}

void heights_init(heights *H, const weight_table *T, const domain *D)
{
    *H = (heights){T->model, T->cases * SLOT_COUNT, T->cases / T->cases_per_site, NULL, NULL};
    H->slots = flint_malloc((size_t)H->slot_count * sizeof *H->slots);
    H->bounds = flint_malloc((size_t)H->sites * FACTOR_KINDS * sizeof *H->bounds);
    for (slong i = 0; i < H->slot_count; i++) {
        fmpz_poly_q_init(H->slots + i);
        domain_get_quotient(D, H->slots + i, domain_at(D, T->slots, i));
    }
    for (slong i = 0; i < H->sites * FACTOR_KINDS; i++)
        bound_init(H->bounds + i, H->slots + i / FACTOR_KINDS * SLOT_COUNT, T->cases_per_site,
                   (int)(i % FACTOR_KINDS));
}

void heights_clear(heights *H)
{
    for (slong i = 0; i < H->slot_count; i++)
        fmpz_poly_q_clear(H->slots + i);
    for (slong i = 0; i < H->sites * FACTOR_KINDS; i++) {
        fmpz_poly_clear(H->bounds[i].denominator);
        mag_clear(H->bounds[i].norm);
    }
    flint_free(H->slots);
    flint_free(H->bounds);
}

ulong evaluate_sparse(const fmpz_poly_t p, ulong point, nmod_t modulus)
{
    ulong value = 0;
    for (slong k = p->length - 1, next = 0; k >= 0; k = next) {
        next = k - 1;
        while (next > 0 && fmpz_is_zero(p->coeffs + next))
            next--;
        value = nmod_add(value, fmpz_fdiv_ui(p->coeffs + k, modulus.n), modulus);
        if (k > 0)
            value = nmod_mul(value, nmod_pow_ui(point, (ulong)(k - next), modulus), modulus);
    }
    return value;
}

/* A common denominator vanishes only where one of the slots' own does, and those are sparse. */
bool heights_allow(const heights *H, nmod_t modulus, const ulong *points, slong count)
{
    for (slong i = 0; i < H->slot_count; i++) {
        const fmpz_poly_struct *denominator = H->slots[i].den;
        for (slong j = 0; j < (denominator->length > 1 ? count : 1); j++)
            if (evaluate_sparse(denominator, points[j], modulus) == 0)
                return false;
    }
    return true;
}

void heights_bound(const heights *H, const engine *e, const row_key *keys, slong count, slong *degree,
                   slong *bits, fmpz_poly_t denominator)
{
    slong first = 0, last = 0;
    e->extent(H->model, keys, count, &first, &last);
    /* The cone is folded onto the sites of the table, so that each denominator is raised to a power once. */
    const slong span = FLINT_MIN(last - first + 1, H->sites);
    mag_t norm, power;
    fmpz_poly_t factor;
    mag_init(norm);
    mag_init(power);
    fmpz_poly_init(factor);
    mag_one(norm);
    *degree = 0;
    if (denominator)
        fmpz_poly_one(denominator);
    for (slong start = first; start < first + span; start++) {
        slong uses[FACTOR_KINDS] = {0};
        for (slong site = start; site <= last; site += span) {
            factor_counts here = e->factors(H->model, keys, count, site);
            uses[0] += here.updates;
            uses[1] += here.starts;
            uses[2] += here.weights;
        }
        for (int kind = 0; kind < FACTOR_KINDS; kind++) {
            const factor_bound *b = H->bounds + wrap(start, H->sites) * FACTOR_KINDS + kind;
            mag_pow_ui(power, b->norm, (ulong)uses[kind]);
            mag_mul(norm, norm, power);
            *degree += uses[kind] * b->degree;
            if (denominator) {
                fmpz_poly_pow(factor, b->denominator, (ulong)uses[kind]);
                fmpz_poly_mul(denominator, denominator, factor);
            }
        }
    }
    *bits = fmpz_get_si(MAG_EXPREF(norm));
    mag_clear(norm);
    mag_clear(power);
    fmpz_poly_clear(factor);
}
