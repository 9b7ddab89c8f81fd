/* The benchmark's job in doubles: the library's own sweep over a ring of doubles, on one thread. It shows
   what certified digits cost. Usage: bench_doubles TMAX; prints m(TMAX). */
#include <stdlib.h>
#include <string.h>

#include "engine/sweep/sweep.h"
#include "engine/weights_build.h"
#include "evaluate/context.h"

static void zero(const algebra *A, void *out, slong n)
{
    memset(out, 0, (size_t)n * A->block_bytes);
}

static void transpose(const algebra *A, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns)
{
    (void)A;
    for (slong j = 0; j < columns; j++)
        for (slong i = 0; i < rows; i++)
            ((double *)vector)[first + j * stride + i] = ((const double *)tile)[i * columns + j];
}

static void copy(const algebra *A, void *out, const void *v, slong n)
{
    memmove(out, v, (size_t)n * A->block_bytes);
}

static void mul(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    (void)A;
    for (slong i = 0; i < n; i++)
        ((double *)out)[i] = ((const double *)u)[i] * ((const double *)v)[i];
}

static void addmul(const algebra *A, void *out, const void *v, const void *factor, slong n)
{
    (void)A;
    const double f = *(const double *)factor;
    for (slong i = 0; i < n; i++)
        ((double *)out)[i] += f * ((const double *)v)[i];
}

INLINE void butterflies(double *z, const double *x, slong n, slong partner, const double *w)
{
    const double a = w[0], b = w[1], c = w[2], d = w[3];
    for (slong base = 0; base < n; base += 2 * partner)
#pragma omp simd
        for (slong i = base; i < base + partner; i++) {
            const double low = x[i], high = x[i + partner];
            z[i] = a * low + b * high;
            z[i + partner] = c * low + d * high;
        }
}

static void apply(const algebra *A, void *out, const void *v, slong n, const gate *g)
{
    (void)A;
    double w[4];
    for (int e = 0; e < 4; e++)
        w[e] = ((const double *)g->matrix)[gate_entry(g, 0, e / 2, e % 2)];
    /* Short strides vectorise only as constants. */
    if (g->bit == 0)
        butterflies(out, v, n, 1, w);
    else if (g->bit == 1)
        butterflies(out, v, n, 2, w);
    else if (g->bit == 2)
        butterflies(out, v, n, 4, w);
    else
        butterflies(out, v, n, WORD(1) << g->bit, w);
}

static void dot(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    (void)A;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (slong i = 0; i < n; i++)
        sum += ((const double *)u)[i] * ((const double *)v)[i];
    *(double *)out += sum;
}

static void environment(const algebra *A, void *out, const void *u, const void *v, slong n, int bit)
{
    (void)A;
    const double *x = u, *y = v;
    double same_low = 0, rising = 0, falling = 0, same_high = 0;
    if (bit != 0)
        abort(); /* the last gate of one sublattice has bit 0 */
#pragma omp simd reduction(+ : same_low, rising, falling, same_high)
    for (slong i = 0; i < n; i += 2) {
        same_low += x[i] * y[i];
        rising += x[i] * y[i + 1];
        falling += x[i + 1] * y[i];
        same_high += x[i + 1] * y[i + 1];
    }
    const double sums[] = {same_low, rising, falling, same_high};
    for (int e = 0; e < 4; e++)
        ((double *)out)[e] += sums[e];
}

static void tally(const algebra *A, void *out, const void *v, slong n, ulong mask)
{
    (void)A;
    for (slong i = 0; i < n; i++)
        ((double *)out)[__builtin_parityl((ulong)i & mask)] += ((const double *)v)[i];
}

/* m and C without flip symmetry need no more than these. */
static const row_operations operations = {.zero = zero,
                                          .copy = copy,
                                          .transpose = transpose,
                                          .mul = mul,
                                          .addmul = addmul,
                                          .apply = apply,
                                          .dot = dot,
                                          .environment = environment,
                                          .tally = tally};
static const algebra doubles = {.ops = &operations, .block_bytes = sizeof(double)};

static void print_mean(problem *p, const row_key *keys, slong count)
{
    domain balls;
    weight_table exact, rounded;
    domain_init(&balls, DOMAIN_BALL, 128, &p->model);
    double *masses = algebra_new(&doubles, MASS_STRIDE * count);
    if (weights_build(&exact, &p->model, &balls, false, p->context.error) ||
        !weights_init(&rounded, &p->model, &doubles) || !masses)
        exit(SPINREF_FAULT);
    for (slong i = 0; i < slot_count(&exact); i++)
        ((double *)rounded.slots)[i] = arf_get_d(arb_midref((arb_ptr)exact.slots + i), ARF_RND_NEAR);
    sweep_engine.run(&(errand){&p->model, keys, count, {1, &p->monitor, 0, NULL}, .table = &rounded}, masses);
    for (slong i = 0; i < count; i++)
        if (keys[i].observable == OBS_M && keys[i].t == p->request.tmax)
            printf("%.17g\n", masses[MASS_STRIDE * i + MASS_PLUS] - masses[MASS_STRIDE * i + MASS_MINUS]);
}

int main(int argc, char **argv)
{
    const char *const flags[][2] = {{"fields", "1/2,-1/2"}, {"temperature", "0.1"},
                                    {"m0", "1/2"},          {"observables", "m,C"},
                                    {"sublattice", "same"}, {"tmax", argc > 1 ? argv[1] : "20"}};
    spinref_job *job = spinref_job_new();
    for (size_t i = 0; job && i < sizeof flags / sizeof *flags; i++)
        spinref_job_set(job, flags[i][0], flags[i][1]);
    problem p;
    row_key *keys = NULL;
    slong count = 0;
    if (!job || problem_init(&p, job, 0) || rows_list(&keys, &count, &p.model, &p.request, &job->error))
        return SPINREF_BAD_INPUT;
    qsort(keys, (size_t)count, sizeof *keys, key_compare);
    print_mean(&p, keys, count);
    return (int)monitor_status(&p.monitor, &job->error);
}
