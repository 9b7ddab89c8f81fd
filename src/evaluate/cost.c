#include "evaluate/cost.h"

#include <math.h>
#include <stdlib.h>

#include "arith/kernel.h"
#include "base/limits.h"

static const double nanosecond = 1e-9;

double rough_units(const model *m, const fmpq_t value)
{
    fmpz_t k;
    fmpz_init(k);
    model_in_units(k, m, value);
    double units = rough_double(k);
    fmpz_clear(k);
    return units;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The degree of the product of the distinct 1 + x^|k|. */
static double sum_of_distinct(double *sizes, slong count)
{
    qsort(sizes, (size_t)count, sizeof *sizes, compare_doubles);
    double sum = 0;
    for (slong i = 0; i < count; i++)
        sum += i == 0 || sizes[i] != sizes[i - 1] ? sizes[i] : 0;
    return sum;
}

/* What one factor of each kind adds to a denominator. */
typedef struct {
    double update_degree, update_bits, start_degree, start_bits, weight_bits;
} growth;

/* The value of the drive that is greatest in size, in units of u. It stands for all. */
static double strongest_drive(const model *m)
{
    double strongest = 0;
    for (slong phase = 0; phase < m->period; phase++) {
        const double drive = rough_units(m, m->drive + phase);
        strongest = fabs(drive) > fabs(strongest) ? drive : strongest;
    }
    return strongest;
}

static growth growth_of(const model *m)
{
    enum { MOST_CASES = 256 }; /* enough to judge by */
    const bool sample = model_is_sample(m);
    const double drive = strongest_drive(m), self = rough_units(m, m->self_coupling);
    const int surroundings = self == 0 ? 4 : 8;
    double sizes[4 * MOST_CASES], energy = 0;
    growth g = {.update_bits = 1 + (double)fmpz_bits(fmpq_denref(m->update_probability))};
    slong count = 0;
    for (slong i = 0; i < m->entries; i++) {
        double left = rough_units(m, m->bond + i), own = rough_units(m, m->field + i);
        const double strength =
            fmax(fabs(left), fabs(rough_units(m, m->back + i))) + fabs(own) + fabs(drive) + fabs(self);
        energy += strength;
        g.update_degree = fmax(g.update_degree, strength);
        count = sample && m->update != UPDATE_RANDOM ? 0 : count;
        for (slong j = 0; j < (sample ? 1 : m->entries) && count < 4L * MOST_CASES; j++) {
            if (!sample && j && model_same_bond(m, j, j - 1))
                continue;
            double right = rough_units(m, m->back + (sample ? (i + 1) % m->entries : j));
            for (int spins = 0; spins < surroundings; spins++)
                sizes[count++] = fabs(own + drive + (spins & 4 ? -self : self) + (spins & 2 ? -left : left) +
                                      (spins & 1 ? -right : right));
        }
        if (sample || i + 1 == m->entries)
            g.update_degree = fmax(g.update_degree, sum_of_distinct(sizes, count));
        g.start_bits = fmax(g.start_bits, 2 * (double)fmpz_bits(fmpq_denref(m->m0 + i)) + 2);
        g.weight_bits = fmax(g.weight_bits, 2 * (double)fmpz_bits(fmpq_denref(m->weight + i)) - 2);
    }
    if (m->update == UPDATE_RANDOM)
        g.weight_bits = log2((double)m->sites);
    if (m->equilibrium) {
        const bool local = model_has_zero_field(m) && !model_is_ring(m) && self == 0;
        const double denominators = self == 0 ? 3 : 12; /* at a site, each of a part of the chain */
        g.start_degree = local ? g.update_degree : denominators * energy;
        g.start_bits = local ? 4 : denominators * (double)m->entries;
    }
    return g;
}

spinref_status exact_size_of(const context *S, factor_counts factors, exact_size *size)
{
    const domain *D = S->domain;
    *size = (exact_size){0};
    if (D->kind == DOMAIN_BALL || D->kind == DOMAIN_RESIDUE)
        return SPINREF_OK;
    const growth g = growth_of(S->model);
    const double updates = (double)FLINT_MAX(factors.updates, 1),
                 starts = (double)FLINT_MAX(factors.starts, 1);
    const double degree = updates * g.update_degree + starts * g.start_degree;
    size->bits = g.update_bits * updates + starts * g.start_bits + (double)factors.weights * g.weight_bits;
    if (D->kind == DOMAIN_FUNCTION) {
        size->degree = degree;
        size->bits += updates * log2(g.update_degree + 1);
    } else if (D->kind == DOMAIN_SERIES) {
        size->degree = (double)D->precision - 1;
        size->bits += dynamics_has(S->model, ONLY_UPDATES_SEE_X)
                          ? fmin(updates * log2((double)D->precision),
                                 size->degree * log2(2 * updates / (size->degree + 1) + 8))
                          : (updates + starts) * log2((double)D->precision);
    } else if (!fmpz_is_one(fmpq_denref(D->root))) {
        double power = rough_double(D->power);
        size->bits += fmax(degree, 1) * power * fmpz_dlog(fmpq_denref(D->root)) / log(2);
    }
    if (D->kind == DOMAIN_FUNCTION && !(size->degree <= LIMIT_DEGREE))
        return REFUSE(
            S->error,
            "the formulas would reach a degree of about %.3g in x, beyond the limit of %d: the degree "
            "grows with t^2 and with the bonds and fields in units of their common divisor u",
            size->degree, LIMIT_DEGREE);
    if (!((size->degree + 1) * size->bits <= LIMIT_EXACT_BITS))
        return REFUSE(
            S->error,
            "each exact value would take about %.3g bits, beyond the size limit of %d: the size grows "
            "with t^2 and with beta times the bonds and fields",
            fmin((size->degree + 1) * size->bits, 1e300), LIMIT_EXACT_BITS);
    return SPINREF_OK;
}

/* Seconds for a product, and bytes for an element. The average result is well below the largest possible. */
static cost cost_of_element(const domain *D, exact_size size)
{
    const double limbs = D->kind == DOMAIN_BALL ? ceil((double)D->precision / 64) : size.bits / 64 + 1;
    const double words = (size.degree + 1) * limbs, heap = 32;
    switch (D->kind) {
    case DOMAIN_BALL:
        return (cost){(35 + 4 * limbs + 1.5 * pow(limbs, 1.6)) * nanosecond,
                      sizeof(arb_struct) + (limbs > 2 ? 8 * limbs + 16 : 0), 0, NULL};
    case DOMAIN_FRACTION:
        return (cost){(150 + 60 * pow(limbs, 1.3)) * nanosecond, 16 + 2 * (heap + 16 + 8 * limbs), 7 * limbs,
                      NULL};
    case DOMAIN_FUNCTION:
        return (cost){(3000 + 200 * pow(words, 1.2)) * nanosecond,
                      5 * heap + 2 * (8 * words + heap * size.degree), 2.2 * words, NULL};
    case DOMAIN_SERIES:
        return (cost){(800 + 30 * pow(words, 1.2)) * nanosecond, 2 * heap + 4 * words + 8 * size.degree,
                      0.5 * words, NULL};
    case DOMAIN_RESIDUE:
        break;
    }
    return (cost){10 * nanosecond, sizeof(ulong), 0, NULL};
}

static cost cost_of_table(const context *S, exact_size size)
{
    /* Only the start of a sample in equilibrium has large entries. */
    bool large = S->model->equilibrium && model_is_sample(S->model);
    cost c = cost_of_element(S->domain, large ? size : (exact_size){fmin(size.degree, 10), 64});
    return (cost){10 * weights_size(S->model) * c.seconds, weights_size(S->model) * c.bytes, 0, NULL};
}

cost cost_of_plain(const context *S, workload w, exact_size size)
{
    const cost one = cost_of_element(S->domain, size), weights = cost_of_table(S, size);
    return (cost){weights.seconds + w.products * one.seconds, weights.bytes + w.elements * one.bytes,
                  one.value_bytes, NULL};
}

cost cost_of_fixed(const context *S, workload w, slong bits)
{
    fixed_algebra A;
    fixed_algebra_init(&A, fixed_kernel_for(S->request->kernel, bits), bits);
    const double limbs = ceil((double)bits / 52);
    cost c = cost_of_table(S, (exact_size){0});
    c.seconds += (w.products * 0.04 * limbs * limbs + w.calls * 8 * limbs) * nanosecond;
    c.bytes += (w.elements + weights_size(S->model)) * 8 * A.limbs;
    return c;
}

cost cost_of_residues(const context *S, workload w, exact_size size, slong count)
{
    cost c = cost_of_table(S, size);
    if (S->domain->kind == DOMAIN_RESIDUE) {
        c.seconds += (w.products + 10 * w.calls) * nanosecond;
        c.bytes += 8 * (w.elements + weights_size(S->model));
        return c;
    }
    const double terms = S->domain->kind == DOMAIN_SERIES ? (double)S->domain->precision : 1;
    const double words = ceil(size.bits / (PRIME_BITS - 1)) * (size.degree + 1);
    const double blocks = ceil(words / terms / RESIDUE_MOST_LANES), tables = weights_size(S->model);
    const double lanes = residue_kernel_for(S->request->kernel)->lanes;
    const cost value = cost_of_element(S->domain, size);
    c.seconds +=
        blocks * (w.products * terms * (terms + 1) / 2 + 10 * w.calls + 300 * tables * terms) * nanosecond;
    c.seconds += (double)count * (100 * words * nanosecond + value.seconds);
    c.bytes += (blocks_go_apart(S, w, (slong)terms, blocks) ? S->threads : 1) * (w.elements + tables) * 8 *
               lanes * terms;
    c.bytes += 8 * words * (double)count + 50 * tables;
    c.value_bytes = value.value_bytes;
    return c;
}

spinref_status cost_of_domain_work(const context *S, workload w, factor_counts factors)
{
    exact_size size;
    spinref_status status = exact_size_of(S, factors, &size);
    if (!status && S->estimate)
        cost_add(S->estimate, cost_of_plain(S, w, size));
    return status;
}
