#include "engine/exact_size.h"

#include <stdlib.h>

/* A bond or field in units of u, roughly. */
static double rough_units(const model *m, const fmpq_t value)
{
    fmpz_t k;
    fmpz_init(k);
    model_in_units(k, m, value);
    double units = rough_double(k);
    fmpz_clear(k);
    return units;
}

enum { MOST_GAPS = 1024 }; /* enough to judge by */

typedef struct {
    double sizes[MOST_GAPS];
    slong count;
} gap_sample;

static bool note_gap(void *data, const fmpz_t gap)
{
    gap_sample *s = data;
    s->sizes[s->count++] = rough_double(gap);
    return s->count < MOST_GAPS;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The degree of the product of the distinct 1 + x^|k|. */
static double sum_of_distinct(gap_sample *s)
{
    qsort(s->sizes, (size_t)s->count, sizeof *s->sizes, compare_doubles);
    double sum = 0;
    for (slong i = 0; i < s->count; i++)
        sum += i == 0 || s->sizes[i] != s->sizes[i - 1] ? s->sizes[i] : 0;
    return sum;
}

/* Of the denominator of a rational x. */
static double bits_of_x(const temperature *t, const fmpq_t unit)
{
    fmpq_t root;
    fmpz_t power;
    fmpq_init(root);
    fmpz_init(power);
    const bool has_bits = x_as_power(root, power, t, unit) && !fmpz_is_one(fmpq_denref(root));
    const double bits = has_bits ? rough_double(power) * fmpz_dlog(fmpq_denref(root)) / log(2) : 0;
    fmpq_clear(root);
    fmpz_clear(power);
    return bits;
}

/* What one factor of each kind adds to a denominator. */
typedef struct {
    double update_degree, update_bits, start_degree, start_bits, weight_bits;
} growth;

/* The phase in which the drive is greatest in size. It stands for all. */
static slong strongest_phase(const model *m)
{
    slong strongest = 0;
    for (slong phase = 1; phase < m->period; phase++)
        if (fabs(rough_units(m, m->drive + phase)) > fabs(rough_units(m, m->drive + strongest)))
            strongest = phase;
    return strongest;
}

double entry_strength(const model *m, slong entry)
{
    double strength = fmax(fabs(rough_units(m, m->bond + entry)), fabs(rough_units(m, m->back + entry))) +
                      fabs(rough_units(m, m->field + entry));
    if (m->tree)
        strength += (double)model_most_neighbours(m) / 2 * fabs(rough_units(m, m->bond + entry));
    for (int k = 0; m->graph && k < model_degree(m, entry); k++)
        strength += fabs(rough_units(m, model_coupling(m, entry, k))) / 2;
    return strength;
}

static growth growth_of(const model *m)
{
    const bool sample = model_is_sample(m), pooled = !sample || m->update == UPDATE_RANDOM;
    const slong phase = strongest_phase(m);
    const double common = fabs(rough_units(m, m->drive + phase)) + fabs(rough_units(m, m->self_coupling));
    double energy = 0;
    gap_sample gaps = {.count = 0};
    growth g = {.update_bits = 1 + (double)fmpz_bits(fmpq_denref(m->update_probability))};
    for (slong i = 0; i < m->entries; i++) {
        const double strength = entry_strength(m, i) + common;
        energy += strength;
        g.update_degree = fmax(g.update_degree, strength);
        gaps.count = pooled ? gaps.count : 0;
        if (gaps.count < MOST_GAPS)
            dynamics_visit_gaps_at(m, i, phase, note_gap, &gaps);
        if (sample || i + 1 == m->entries) {
            /* Of many gaps it has seen only a part, but each is a whole number below twice the strength. */
            const double seen = sum_of_distinct(&gaps), all = ldexp(seen, model_degree(m, i)) / MOST_GAPS;
            g.update_degree = fmax(g.update_degree, fmax(seen, fmin(all, 2 * strength * strength)));
        }
        g.start_bits = fmax(g.start_bits, 2 * (double)fmpz_bits(fmpq_denref(m->m0 + i)) + 2);
        g.weight_bits = fmax(g.weight_bits, 2 * (double)fmpz_bits(fmpq_denref(m->weight + i)) - 2);
    }
    for (slong c = 0; m->tree && c < cases_per_site(m); c++)
        g.weight_bits = fmax(g.weight_bits, (double)fmpz_bits(fmpq_denref(&m->tree->cases[c].weight)) +
                                                log2((double)cases_per_site(m)));
    if (m->update == UPDATE_RANDOM)
        g.weight_bits = log2((double)m->sites);
    if (m->start != START_PRODUCT) {
        const bool plain = fmpq_is_zero(m->self_coupling);
        const bool local = m->tree || (model_has_zero_field(m) && !model_is_ring(m) && !m->graph && plain);
        const double denominators =
            plain || start_is_joint(m) ? 3 : 12; /* at a site, each of a part of the chain */
        g.start_degree = local ? g.update_degree : denominators * energy;
        g.start_bits = local ? 4 : denominators * (double)m->entries;
    }
    if (model_is_quenched(m)) {
        g.start_bits += g.start_degree * bits_of_x(&m->start_temperature, m->unit);
        g.start_degree = 0;
    }
    return g;
}

static double bits_of_observations(const observations *all)
{
    double bits = 0;
    fmpz_t common;
    fmpz_init(common);
    for (slong i = 0; i < all->count; i++) {
        fmpz_one(common);
        for (int k = 0; k < 4; k++)
            fmpz_lcm(common, common, fmpq_denref(all->items[i].chances + k));
        bits += fmpz_dlog(common) / log(2);
    }
    fmpz_clear(common);
    return bits;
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
    size.bits += bits_of_observations(&m->observations);
    if (D->kind == DOMAIN_FUNCTION) {
        size.degree = degree;
        size.bits += updates * log2(g.update_degree + 1);
    } else if (D->kind == DOMAIN_SERIES) {
        size.degree = (double)D->precision - 1;
        size.bits += dynamics_has(m, ONLY_UPDATES_SEE_X)
                         ? fmin(updates * log2((double)D->precision),
                                size.degree * log2(2 * updates / (size.degree + 1) + 8))
                         : (updates + starts) * log2((double)D->precision);
    } else {
        size.bits += fmax(degree, 1) * bits_of_x(&m->temperature, m->unit);
    }
    return size;
}
