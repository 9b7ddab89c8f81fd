/* Denominators, degrees and sizes of exact values, proved before any is computed
   (docs/internals/error-bounds.md, "Exact values"). Fractions and truncated series are treated as quotients
   of integer polynomials too. */
#ifndef SPINREF_EVALUATE_HEIGHT_H
#define SPINREF_EVALUATE_HEIGHT_H

#include "engine/engine.h"

/* The kinds of slot. The chances of each phase of the drive are a kind of their own. So is each observation,
   and the bound of site 0 is that of their product. */
enum { KIND_START, KIND_WEIGHT, KIND_OBSERVED, KIND_FIRST_PHASE };

/* For one kind of slot at one site. */
typedef struct {
    fmpz_poly_t denominator; /* common to them all */
    mag_t norm;              /* bounds the 1-norm of a numerator over it, times the number of outcomes */
    slong degree;
} factor_bound;

typedef struct {
    const model *model;
    slong slot_count, sites, kinds;
    fmpz_poly_q_struct *slots;
    factor_bound *bounds; /* [site][kind] */
} heights;

/* If the domain's monitor stops the job, they are void. */
void heights_init(heights *H, const weight_table *T, const domain *D);
void heights_clear(heights *H);

/* Weights have few terms and can have a high degree, so this skips runs of zeros. */
ulong evaluate_sparse(const fmpz_poly_t p, ulong point, nmod_t modulus);

/* Whether no denominator vanishes modulo the prime at any of the points. */
bool heights_allow(const heights *H, nmod_t modulus, const ulong *points, slong count);

/* A value times its denominator is an integer polynomial of at most `degree`, whose coefficients are below
   2^bits in size. Each of its products has at most `updates` factors from the rule. */
typedef struct {
    slong degree, bits, updates;
} height;

/* For keys that share site, r and t. `denominator` may be NULL. */
height heights_bound(const heights *H, const engine *e, const row_key *keys, slong count,
                     fmpz_poly_t denominator);

/* For a model with ONLY_UPDATES_SEE_X, as a power series: coefficient k of such a value is at most
   2^(size_bits + growth k) (docs/internals/error-bounds.md, "The size of a series"). */
typedef struct {
    slong size_bits, growth;
} majorant;

/* The one that is best for this order. */
majorant majorant_for(slong updates, slong order);

#endif
