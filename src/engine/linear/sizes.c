#include "engine/linear/sizes.h"

#include <math.h>

#include "engine/exact_size.h"

/* The code and the first blocks of FLINT's and GMP's exact types. */
static const double first_blocks = 2e6;

typedef struct {
    double number, text;
} value_size;

/* With the blocks that GMP keeps it in, unless it fits in a word. */
static double integer_bytes(double bits)
{
    return bits < FLINT_BITS - 2 ? 8 : 64 + bits / 8;
}

/* The bits of the coefficient of y^k in ((1 + y)/(1 - y))^n, which is below a Delannoy number. */
static double delannoy_bits(double n, double k)
{
    return n * log2((hypot(n, k) + k) / n) + k * log2((hypot(n, k) + n) / k);
}

/* What the start and the bonds' chances add to a denominator. */
static double given_bits(const model *m, double steps)
{
    slong chance = 0;
    for (slong i = 0; i < m->entries; i++)
        chance = FLINT_MAX(chance, fmpz_clog_ui(fmpq_denref(m->weight + i), 2));
    return 2 * (double)fmpz_bits(fmpq_denref(m->m0)) + steps * (double)chance;
}

static value_size size_after(const errand *job, double steps)
{
    const domain *D = job->domain;
    if (D->kind == DOMAIN_FRACTION) {
        const exact_size size =
            exact_size_of(job->model, D,
                          (factor_counts){(slong)ceil(steps), 1, job->model->entries > 1 ? (slong)steps : 0});
        return (value_size){2 * integer_bytes(size.bits), 2 * log10(2) * size.bits};
    }
    /* From independent spins, only even powers of x occur. A step brings a factor 1/2. */
    const bool cut = D->kind == DOMAIN_SERIES;
    const double places = cut ? (double)D->precision : 2 * steps + 1;
    const double terms = job->model->start != START_PRODUCT ? places : ceil(places / 2);
    const double below = given_bits(job->model, steps) + steps;
    const double bits = below + (cut ? delannoy_bits(steps, places / 4) : 0.75 * steps);
    const double polynomial = 80 + terms * integer_bytes(bits) + 8 * (places - terms);
    return (value_size){cut ? polynomial : 2 * polynomial,
                        terms * (10 + log10(2) * (cut ? bits + below : bits))};
}

/* Their root mean square, since a formula grows as their square. */
static double typical_steps(const model *m, const row_key *keys, slong count)
{
    double squares = 0;
    for (const row_key *key = keys; key < keys + count; key++) {
        const int earlier = key->observable == OBS_M ? 0 : m->start != START_PRODUCT ? -key->s : key->s;
        squares += pow(2 + key->t + earlier + abs(key->r), 2);
    }
    return sqrt(squares / (double)count);
}

void size_exact_values(workload *w, const errand *job)
{
    /* Of the engine's own elements, this share is more than a count of walks. A thread's products need room
     * too. */
    const double held =
        (job->model->start != START_PRODUCT ? 0.7 : 0.5) * w->elements + 50.0 * job->workers.threads;
    const bool forgets = job->domain->kind == DOMAIN_FRACTION && fmpq_is_one(job->domain->root);
    const value_size own = size_after(job, (double)unseen_ring(job->keys, job->count) / sqrt(3)),
                     row = size_after(job, forgets ? 1 : typical_steps(job->model, job->keys, job->count));
    w->elements = 0;
    w->bytes = first_blocks + held * own.number + (double)job->count * row.number;
    /* For a row and two copies of its text, values_bytes allows 5.8 times this. */
    w->value_bytes = (row.number + 2 * row.text) / 5.8;
}
