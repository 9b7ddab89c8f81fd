#include "evaluate/height.h"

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

static slong slots_of_kind(const weight_table *T, slong c, slong kind)
{
    if (kind == KIND_START)
        return c == 0 && start_is_joint(T->model) ? T->observed - T->joint_start : start_slot_count(T);
    if (kind == KIND_WEIGHT)
        return SLOT_MORE_BLOCKS - SLOT_WEIGHTS;
    return kind == KIND_OBSERVED ? 0 : 2 * surroundings_of(T->model, c) * T->blocks_per_phase;
}

/* Number i among the slots of one kind in one case. */
static slong slot_of_kind(const weight_table *T, slong c, slong kind, slong i)
{
    const slong block = 2 * surroundings_of(T->model, c);
    if (kind == KIND_START)
        return c == 0 && start_is_joint(T->model) ? T->joint_start + i
                                                  : c * T->slots_per_case + start_slot(T, i);
    if (kind == KIND_WEIGHT)
        return c * T->slots_per_case + SLOT_WEIGHTS + i;
    return block_slot(T, c, (kind - KIND_FIRST_PHASE) * T->blocks_per_phase + i / block) + i % block;
}

static bool goes_on(const weight_table *T, slong turn)
{
    return turn % 256 < 255 || algebra_goes_on(T->algebra);
}

/* No chance exceeds 1, and none is summed over, so the denominator bounds the numerators too. */
static void include_observations(factor_bound *b, const heights *H, const weight_table *T)
{
    fmpz_t common;
    fmpz_init(common);
    for (slong first = T->observed; first < T->size && algebra_goes_on(T->algebra); first += BLOCK_SIZE) {
        fmpz_one(common);
        for (slong i = first; i < first + BLOCK_SIZE; i++)
            fmpz_lcm(common, common, H->slots[i].den->coeffs);
        fmpz_poly_scalar_mul_fmpz(b->denominator, b->denominator, common);
    }
    mag_set_fmpz(b->norm, b->denominator->coeffs);
    fmpz_clear(common);
}

static void bound_init(const heights *H, const weight_table *T, slong site, slong kind)
{
    factor_bound *b = H->bounds + site * H->kinds + kind;
    /* A random update may fall on any site, so site 0 stands for them all. */
    const bool pooled = T->model->update == UPDATE_RANDOM && site == 0 && kind >= KIND_FIRST_PHASE;
    const slong end = site + (pooled ? T->cases : T->cases_per_site),
                states = site ? 0 : T->observed - T->joint_start;
    const slong outcomes = kind == KIND_START    ? FLINT_MAX(states, 4)
                           : kind == KIND_WEIGHT ? T->cases_per_site
                                                 : 2;
    fmpz_poly_t part;
    fmpz_poly_init(part);
    fmpz_poly_init(b->denominator);
    mag_init(b->norm);
    b->degree = 0;
    fmpz_poly_one(b->denominator);
    for (slong c = site; c < end && algebra_goes_on(T->algebra); c++)
        for (slong i = 0; i < slots_of_kind(T, c, kind) && goes_on(T, i); i++) {
            const fmpz_poly_struct *denominator = H->slots[slot_of_kind(T, c, kind, i)].den;
            fmpz_poly_gcd(part, b->denominator, denominator);
            fmpz_poly_div(part, denominator, part);
            fmpz_poly_mul(b->denominator, b->denominator, part);
        }
    /* A product that has fewer factors than counted is made up with the numerator of 1. */
    include_numerator(b, b->denominator);
    for (slong c = site; c < end && algebra_goes_on(T->algebra); c++)
        for (slong i = 0; i < slots_of_kind(T, c, kind) && goes_on(T, i); i++) {
            const fmpz_poly_q_struct *slot = H->slots + slot_of_kind(T, c, kind, i);
            fmpz_poly_div(part, b->denominator, slot->den);
            fmpz_poly_mul(part, part, slot->num);
            include_numerator(b, part);
        }
    mag_mul_ui(b->norm, b->norm, (ulong)outcomes);
    fmpz_poly_clear(part);
}

void heights_init(heights *H, const weight_table *T, const domain *D)
{
    *H =
        (heights){T->model, 0, T->cases / T->cases_per_site, KIND_FIRST_PHASE + T->model->period, NULL, NULL};
    H->slots = flint_malloc((size_t)slot_count(T) * sizeof *H->slots);
    H->bounds = flint_malloc((size_t)(H->sites * H->kinds) * sizeof *H->bounds);
    for (slong i = 0; i < slot_count(T) && goes_on(T, i); H->slot_count = ++i) {
        fmpz_poly_q_init(H->slots + i);
        domain_get_quotient(D, H->slots + i, domain_at(D, T->slots, i));
    }
    for (slong i = 0; i < H->sites * H->kinds; i++)
        bound_init(H, T, i / H->kinds, i % H->kinds);
    include_observations(H->bounds + KIND_OBSERVED, H, T);
}

void heights_clear(heights *H)
{
    for (slong i = 0; i < H->slot_count; i++)
        fmpz_poly_q_clear(H->slots + i);
    for (slong i = 0; i < H->sites * H->kinds; i++) {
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

height heights_bound(const heights *H, const engine *e, const row_key *keys, slong count,
                     fmpz_poly_t denominator)
{
    slong first = 0, last = 0;
    e->factor_sites(H->model, keys, count, &first, &last);
    /* The cone is folded onto the sites of the table, so that each denominator is raised to a power once. */
    const slong span = FLINT_MIN(last - first + 1, H->sites);
    mag_t norm, power;
    fmpz_poly_t factor;
    mag_init(norm);
    mag_init(power);
    fmpz_poly_init(factor);
    mag_one(norm);
    height h = {0};
    if (denominator)
        fmpz_poly_one(denominator);
    for (slong start = first; start < first + span; start++)
        for (slong phase = 0; phase < phases_until(H->model, keys->t); phase++) {
            const slong kinds[] = {KIND_FIRST_PHASE + phase, KIND_START, KIND_WEIGHT, KIND_OBSERVED};
            slong uses[] = {0, 0, 0, H->model->observations.count && start == first && phase == 0};
            for (slong site = start; site <= last; site += span) {
                factor_counts here = e->factors(H->model, keys, count, site, phase);
                uses[0] += here.updates;
                uses[1] += here.starts;
                uses[2] += here.weights;
            }
            h.updates += uses[0];
            for (int i = 0; i < 4; i++) {
                const factor_bound *b = H->bounds + wrap(start, H->sites) * H->kinds + kinds[i];
                mag_pow_ui(power, b->norm, (ulong)uses[i]);
                mag_mul(norm, norm, power);
                h.degree += uses[i] * b->degree;
                if (denominator && uses[i]) {
                    fmpz_poly_pow(factor, b->denominator, (ulong)uses[i]);
                    fmpz_poly_mul(denominator, denominator, factor);
                }
            }
        }
    h.bits = fmpz_get_si(MAG_EXPREF(norm));
    mag_clear(norm);
    mag_clear(power);
    fmpz_poly_clear(factor);
    return h;
}

majorant majorant_for(slong updates, slong order)
{
    const slong growth = FLINT_MAX(1, (slong)FLINT_BIT_COUNT((ulong)(updates / FLINT_MAX(order, 1))));
    mag_t size;
    mag_init(size);
    mag_set_ui(size, (UWORD(1) << growth) + 1);
    mag_div_ui(size, size, (UWORD(1) << growth) - 1);
    mag_pow_ui(size, size, (ulong)updates);
    const majorant bound = {fmpz_get_si(MAG_EXPREF(size)), growth};
    mag_clear(size);
    return bound;
}
