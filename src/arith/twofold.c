#include "arith/twofold.h"

#include <string.h>

/* Less than this would make subnormal numbers, which are slow. */
static const double negligible = 0x1p-310, least_size = 0x1p-200;

bool twofold_from_ball(twofold *out, const arb_t x)
{
    const slong precision = 256;
    arb_t rest, part;
    mag_t error, allowed;
    arb_init(rest);
    arb_init(part);
    mag_init(error);
    mag_init(allowed);
    arb_set(rest, x);
    double parts[2];
    for (int i = 0; i < 2; i++) {
        parts[i] = arf_get_d(arb_midref(rest), ARF_RND_NEAR);
        parts[i] = fabs(parts[i]) < negligible ? 0 : parts[i];
        arb_set_d(part, parts[i]);
        arb_sub(rest, rest, part, precision);
    }
    *out = (twofold){parts[0], parts[1], fmax(fabs(parts[0]) * (1 + 0x1p-50), least_size)};
    arb_get_mag(error, rest);
    mag_set_d_lower(allowed, out->size * 0x1p-104);
    const bool narrow = isfinite(out->size) && mag_cmp(error, allowed) <= 0;
    arb_clear(rest);
    arb_clear(part);
    mag_clear(error);
    mag_clear(allowed);
    return narrow;
}

twofold twofold_mul(twofold x, twofold y)
{
    const double product = x.high * y.high;
    const double rest = fma(x.low, y.high, fma(x.high, y.low, fma(x.high, y.high, -product)));
    const double high = product + rest;
    return (twofold){high, product - high + rest, x.size * y.size * (1 + 0x1p-50)};
}

double twofold_factor_bound(const twofold_factor *M)
{
    if (M->entries)
        memset(M->after, 0, (size_t)M->columns * sizeof *M->after);
    else
        memcpy(M->after, M->before, (size_t)M->columns * sizeof *M->after);
    for (slong k = 0; M->entries && k < M->rows; k++)
        for (slong j = 0; j < M->columns; j++)
            M->after[j] += fabs(M->entries[k * M->columns + j]) * M->before[k];
    double sum = 0;
    for (slong j = 0; j < M->columns; j++) {
        M->after[j] = (M->after[j] + TWOFOLD_FLOOR) * TWOFOLD_SLACK;
        sum += M->after[j];
    }
    return sum <= TWOFOLD_CEILING ? sum * TWOFOLD_SLACK : INFINITY;
}

void twofold_sandwich(const twofold_kernel *kernel, twofold_matrix out, twofold c, const twofold_factor *L,
                      twofold_matrix X, const twofold_factor *R, double *scratch)
{
    if (L->entries) {
        const twofold_matrix product = {scratch, scratch + L->columns * R->rows, R->rows};
        kernel->left(product, L, X, R->before, R->rows);
        scratch += 2 * L->columns * R->rows;
        X = product;
    }
    if (R->entries) {
        const twofold_matrix product = {scratch, scratch + L->columns * R->columns, R->columns};
        kernel->right(product, X, L->after, L->columns, R);
        X = product;
    }
    kernel->add(out, c, X, L->columns, R->columns);
}
