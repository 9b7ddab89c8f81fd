#include "engine/exact_size.h"

#include <stdlib.h>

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
    if (m->start != START_PRODUCT) {
        const bool local = model_has_zero_field(m) && !model_is_ring(m) && self == 0;
        const double denominators = self == 0 ? 3 : 12; /* at a site, each of a part of the chain */
        g.start_degree = local ? g.update_degree : denominators * energy;
        g.start_bits = local ? 4 : denominators * (double)m->entries;
    }
    return g;
}

exact_size exact_size_of(const model *m, const domain *D, factor_counts factors)
{
    exact_size size = {0};
    if (!(IN_EXACT_FORMS >> D->kind & 1))
        return size;
    const growth g = growth_of(m);
    const double updates = (double)FLINT_MAX(factors.updates, 1),
                 starts = (double)FLINT_MAX(factors.starts, 1);
    const double degree = updates * g.update_degree + starts * g.start_degree;
    size.bits = g.update_bits * updates + starts * g.start_bits + (double)factors.weights * g.weight_bits;
    if (D->kind == DOMAIN_FUNCTION) {
        size.degree = degree;
        size.bits += updates * log2(g.update_degree + 1);
    } else if (D->kind == DOMAIN_SERIES) {
        size.degree = (double)D->precision - 1;
        size.bits += dynamics_has(m, ONLY_UPDATES_SEE_X)
                         ? fmin(updates * log2((double)D->precision),
                                size.degree * log2(2 * updates / (size.degree + 1) + 8))
                         : (updates + starts) * log2((double)D->precision);
    } else if (!fmpz_is_one(fmpq_denref(D->root))) {
        double power = rough_double(D->power);
        size.bits += fmax(degree, 1) * power * fmpz_dlog(fmpq_denref(D->root)) / log(2);
    }
    return size;
}
