#include "engine/collocation/interpolation.h"

static void find_scale(const void *data, slong j, arb_ptr room)
{
    const interpolation *I = data;
    arb_ptr sums = I->scales + j, differences = room, term = room + 1;
    arb_one(sums);
    arb_one(differences);
    for (slong k = 0; k < I->count; k++) {
        if (k == j)
            continue;
        arb_add(term, I->nodes + j, I->nodes + k, I->precision);
        arb_mul(sums, sums, term, I->precision);
        arb_sub(term, I->nodes + j, I->nodes + k, I->precision);
        arb_mul(differences, differences, term, I->precision);
    }
    arb_div(I->scales + j, sums, differences, I->precision);
}

void interpolation_init(interpolation *I, const double *places, slong count, slong precision,
                        const workers *w)
{
    *I = (interpolation){count, precision, _arb_vec_init(count), _arb_vec_init(count)};
    for (slong j = 0; j < count; j++) {
        arb_set_d(I->nodes + j, places[j]);
        arb_exp(I->nodes + j, I->nodes + j, FLINT_BITS);
        mag_zero(arb_radref(I->nodes + j));
    }
    for_each(w, count, 2 * (double)(count * count), 2, find_scale, I);
}

void interpolation_clear(interpolation *I)
{
    _arb_vec_clear(I->nodes, I->count);
    _arb_vec_clear(I->scales, I->count);
}

/* B_j(z) is the product of the factors b_k before j and of those after it, so nothing is divided by z - z_j.
   1 - B^2 is the sum of (1 - b_j^2) times the square of the first product, in which nothing cancels. */
void interpolation_at(arb_ptr weights, mag_t miss, const interpolation *I, const arb_t z, arb_ptr room)
{
    const slong n = I->count, precision = I->precision;
    arb_ptr b = room, product = room + n, rest = product + 1, sum = product + 2, term = product + 3;
    arb_one(product);
    arb_zero(rest);
    for (slong j = 0; j < n; j++) {
        arb_add(sum, z, I->nodes + j, precision);
        arb_inv(sum, sum, precision);
        arb_sub(b + j, z, I->nodes + j, precision);
        arb_mul(b + j, b + j, sum, precision);
        arb_mul(term, sum, I->nodes + j, precision);
        arb_mul(sum, sum, z, precision);
        arb_mul(term, term, sum, precision);
        arb_mul_2exp_si(term, term, 2);
        arb_mul(weights + j, term, product, precision);
        arb_addmul(rest, weights + j, product, precision);
        arb_mul(product, product, b + j, precision);
    }
    arb_get_mag(miss, product);
    mag_mul_ui(miss, miss, 3 * (ulong)n);
    arb_inv(product, rest, precision);
    for (slong j = n - 1; j >= 0; j--) {
        arb_mul(weights + j, weights + j, product, precision);
        arb_mul(weights + j, weights + j, I->scales + j, precision);
        arb_mul(product, product, b + j, precision);
    }
}
