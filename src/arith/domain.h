/* FLINT's own number types, each with a value for x = exp(-2 beta u). Weights and final results live in a
 * domain. As an algebra it is the plain path, against which the kernels are tested. Arguments may alias. */
#ifndef SPINREF_ARITH_DOMAIN_H
#define SPINREF_ARITH_DOMAIN_H

#include "arith/algebra.h"
#include "arith/series.h"
#include "model/model.h"

typedef enum {
    DOMAIN_BALL,     /* arb */
    DOMAIN_FRACTION, /* fmpq */
    DOMAIN_FUNCTION, /* fmpz_poly_q, in x */
    DOMAIN_SERIES,   /* series, in x */
    DOMAIN_RESIDUE   /* one word, modulo a prime */
} domain_kind;

typedef struct {
    algebra algebra;
    domain_kind kind;
    slong precision; /* bits of a ball; terms of a series */
    arb_t rate;      /* -log x, infinite at T = 0 */
    fmpq_t root;     /* a rational x is root^power */
    fmpz_t power;
    nmod_t modulus;
    ulong x_residue;
    /* If `step` is not 0, x^step is replaced wherever it divides a power of x: in a ball by 2^-step_bits, and
       in a series by its variable. A series drops the rest of the power. */
    fmpz_t step;
    slong step_bits;
} domain;

/* Room for one element of any domain. */
typedef union {
    arb_struct ball;
    fmpq fraction;
    fmpz_poly_q_struct function;
    series series;
    ulong residue;
} scalar[1];

/* Fractions need a rational x. */
void domain_init(domain *D, domain_kind kind, slong precision, const model *m);

/* Modulo a prime that follows from a hash of the model and `draw`. A rational x keeps its value; any other
   takes one from the hash. */
void domain_init_residues(domain *D, const model *m, int draw);

/* For the balls or residues of D, with the x of the model's start in place of its own. */
void domain_init_at_start(domain *start, const domain *D, const model *at_start);

void domain_clear(domain *D);

static inline void *domain_at(const domain *D, const void *v, slong i)
{
    return algebra_at(&D->algebra, v, i);
}

void scalar_init(const domain *D, void *z);
void scalar_clear(const domain *D, void *z);

void domain_set(const domain *D, void *z, const void *x);
void domain_set_fmpq(const domain *D, void *z, const fmpq_t q);
void domain_set_si(const domain *D, void *z, slong numerator, ulong denominator);

/* x^k for k >= 0, with 0^0 = 1. */
void domain_x_power(const domain *D, void *z, const fmpz_t k);

void domain_add(const domain *D, void *z, const void *x, const void *y);
void domain_sub(const domain *D, void *z, const void *x, const void *y);
void domain_mul(const domain *D, void *z, const void *x, const void *y);
void domain_addmul(const domain *D, void *z, const void *x, const void *y);
void domain_scale(const domain *D, void *z, const void *x, slong numerator, ulong denominator);
void domain_pow(const domain *D, void *z, const void *x, ulong k);

/* z = sum of u[i] v[i step] for i < n, where z is not in u or v. */
void domain_dot(const domain *D, void *z, const void *u, const void *v, slong step, slong n);

/* False for a divisor that is exactly zero. A ball that merely contains zero gives an infinite ball. */
bool domain_div(const domain *D, void *z, const void *x, const void *y);

/* Divides `count` weights, `step` apart, by their sum. False as for domain_div. */
bool domain_normalise(const domain *D, void *out, const void *weights, slong step, slong count);

/* False if the domain does not offer the root. */
bool domain_sqrt(const domain *D, void *z, const void *x);

bool domain_is_zero(const domain *D, const void *x);

/* Exact elements as quotients of integer polynomials, and back. */
void domain_get_quotient(const domain *D, fmpz_poly_q_t quotient, const void *x);
void domain_set_quotient(const domain *D, void *z, const fmpz_poly_t numerator,
                         const fmpz_poly_t denominator);

extern const row_operations domain_row_operations;

#endif
