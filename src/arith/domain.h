/* FLINT's own number types, each with a value for x = exp(-2 beta u). Weights and final results live in a
   field. As a ring it is the plain path, against which the kernels are tested. Arguments may alias. */
#ifndef SPINREF_ARITH_DOMAIN_H
#define SPINREF_ARITH_DOMAIN_H

#include "arith/algebra.h"
#include "arith/series.h"
#include "model/model.h"

typedef enum {
    FIELD_BALL,     /* arb */
    FIELD_FRACTION, /* fmpq */
    FIELD_FUNCTION, /* fmpz_poly_q, in x */
    FIELD_SERIES,   /* series, in x */
    FIELD_RESIDUE   /* one word, modulo a prime */
} field_kind;

typedef struct {
    ring ring;
    field_kind kind;
    slong precision; /* bits of a ball; terms of a series */
    arb_t rate;      /* -log x, infinite at T = 0 */
    fmpq_t root;     /* a rational x is root^power */
    fmpz_t power;
    nmod_t modulus;
    ulong x_residue;
} field;

/* Room for one element of any field. */
typedef union {
    arb_struct ball;
    fmpq fraction;
    fmpz_poly_q_struct function;
    series series;
    ulong residue;
} scalar[1];

/* Fractions need a rational x. */
void field_init(field *F, field_kind kind, slong precision, const model *m);

/* Modulo a prime that depends on `attempt`. A rational x keeps its value; any other gets an arbitrary one. */
void field_init_residues(field *F, const model *m, int attempt);

void field_clear(field *F);

static inline void *field_at(const field *F, const void *v, slong i)
{
    return ring_at(&F->ring, v, i);
}

void scalar_init(const field *F, void *z);
void scalar_clear(const field *F, void *z);

void field_set(const field *F, void *z, const void *x);
void field_set_fmpq(const field *F, void *z, const fmpq_t q);
void field_set_si(const field *F, void *z, slong numerator, ulong denominator);

/* x^k for k >= 0, with 0^0 = 1. */
void field_x_power(const field *F, void *z, const fmpz_t k);

void field_add(const field *F, void *z, const void *x, const void *y);
void field_sub(const field *F, void *z, const void *x, const void *y);
void field_mul(const field *F, void *z, const void *x, const void *y);
void field_addmul(const field *F, void *z, const void *x, const void *y);
void field_scale(const field *F, void *z, const void *x, slong numerator, ulong denominator);
void field_pow(const field *F, void *z, const void *x, ulong k);

/* z = sum of u[i] v[i step] for i < n, where z is not in u or v. */
void field_dot(const field *F, void *z, const void *u, const void *v, slong step, slong n);

/* False for a divisor that is exactly zero. A ball that merely contains zero gives an infinite ball. */
bool field_div(const field *F, void *z, const void *x, const void *y);

/* False if the field does not offer the root. */
bool field_sqrt(const field *F, void *z, const void *x);

bool field_is_zero(const field *F, const void *x);

/* Exact elements as quotients of integer polynomials, and back. */
void field_get_quotient(const field *F, fmpz_poly_q_t quotient, const void *x);
void field_set_quotient(const field *F, void *z, const fmpz_poly_t numerator, const fmpz_poly_t denominator);

extern const row_operations field_row_operations;

#endif
