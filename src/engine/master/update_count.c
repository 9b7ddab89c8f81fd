#include "engine/master/update_count.h"

/* In a witness a step has up to this many updates for each site. */
enum { WITNESS_ROUNDS = 4 };

enum { GUARD_BITS = 8 };

static double mean_count(const model *m, double steps)
{
    return steps * (double)m->sites * fmpq_get_d(m->time_step);
}

/* Minus the logarithm of Chernoff's bound on the tail that begins with this count. */
static double rarity(double count, double mean)
{
    return mean - count + (count > 0 ? count * log(count / mean) : 0);
}

/* Between a count that is less rare than that and one that is not, the nearest that is not. */
static double first_rare(double common, double rare, double mean, double least_rarity)
{
    while (fabs(rare - common) > 1) {
        const double middle = floor((common + rare) / 2);
        *(rarity(middle, mean) < least_rarity ? &common : &rare) = middle;
    }
    return rare;
}

count_range likely_counts(const errand *job, double steps)
{
    if (job->domain->kind == DOMAIN_RESIDUE)
        return (count_range){0, (double)(WITNESS_ROUNDS * job->model->sites + 1)};
    const double mean = fmax(mean_count(job->model, steps), 1e-300);
    const double least = (double)job->bits * log(2);
    return (count_range){first_rare(floor(mean), -1, mean, least) + 1,
                         first_rare(floor(mean), ceil(8 * mean + least), mean, least)};
}

static void store(const update_count *law, const errand *job, slong count, const void *chance)
{
    const algebra *A = job->table->algebra;
    void *element = algebra_at(A, law->chances, count - law->first);
    if (job->import)
        job->import(A, element, chance);
    else
        A->ops->copy(A, element, chance, 1);
}

/* The rest is what the chances lack of 1, so no tail has to be estimated. */
static void set_poisson(const update_count *law, const errand *job)
{
    const slong precision =
        job->weights->precision + 2 * (slong)FLINT_BIT_COUNT((ulong)law->end) + GUARD_BITS;
    arb_t mean, chance, rest;
    arb_init(mean);
    arb_init(chance);
    arb_init(rest);
    arb_set_fmpq(mean, job->model->time_step, precision);
    arb_mul_si(mean, mean, law->steps * job->model->sites, precision);
    arb_neg(chance, mean);
    arb_exp(chance, chance, precision);
    arb_pow_ui(rest, mean, (ulong)law->first, precision);
    arb_mul(chance, chance, rest, precision);
    arb_fac_ui(rest, (ulong)law->first, precision);
    arb_div(chance, chance, rest, precision);
    arb_one(rest);
    for (slong count = law->first; count < law->end && workers_go_on(&job->workers, count); count++) {
        store(law, job, count, chance);
        arb_sub(rest, rest, chance, precision);
        arb_mul(chance, chance, mean, precision);
        arb_div_si(chance, chance, count + 1, precision);
    }
    arb_zero(chance);
    arb_add_error(chance, rest);
    store(law, job, law->end, chance);
    arb_clear(mean);
    arb_clear(chance);
    arb_clear(rest);
}

/* Numbers that sum to 1, and are otherwise as arbitrary as the prime, which comes from a hash. */
static void set_arbitrary(const update_count *law, const errand *job)
{
    const nmod_t modulus = job->weights->modulus;
    ulong rest = 1, chance = 0;
    for (slong count = 1; count < law->end; count++) {
        chance = nmod_pow_ui(nmod_add(chance, 3, modulus), modulus.n / 3, modulus);
        store(law, job, count, &chance);
        rest = nmod_sub(rest, chance, modulus);
    }
    store(law, job, 0, &rest);
}

bool update_count_set(update_count *law, const errand *job, slong steps)
{
    if (law->chances && law->steps == steps)
        return true;
    update_count_clear(law, job->table->algebra);
    const count_range range = likely_counts(job, (double)steps);
    *law = (update_count){steps, (slong)range.first, (slong)range.end, NULL};
    law->chances = algebra_new(job->table->algebra, law->end - law->first + 1);
    if (law->chances)
        (job->domain->kind == DOMAIN_RESIDUE ? set_arbitrary : set_poisson)(law, job);
    return law->chances;
}

void update_count_clear(update_count *law, const algebra *A)
{
    algebra_free(A, law->chances, law->end - law->first + 1);
}
