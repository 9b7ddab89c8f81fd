/* The one description of the dynamics: the update rule, and the properties on which shortcuts rest. A
   shortcut asks for the property that it needs, and never looks at the model's members to guess it. */
#ifndef SPINREF_MODEL_DYNAMICS_H
#define SPINREF_MODEL_DYNAMICS_H

#include "model/model.h"

typedef enum {
    /* A step carries influence no further than one site. */
    LIGHT_CONE = 1 << 0,
    /* A spin does not see its own past, so the points with i + t even never meet the others. */
    SEPARATE_SUBLATTICES = 1 << 1,
    /* The rule is the same at every step. */
    CONSTANT_IN_TIME = 1 << 2,
    /* Peretto's state is in balance. */
    DETAILED_BALANCE = 1 << 3,
    /* The averaged chain looks the same from both sides. */
    MIRROR_SYMMETRY = 1 << 4,
    /* Flipping every spin leaves the averaged dynamics and its start unchanged. */
    FLIP_SYMMETRY = 1 << 5,
    /* So does flipping the spins of one site. */
    GAUGE_SYMMETRY = 1 << 6,
    /* So does flipping the spins of one sublattice, in every draw. */
    SUBLATTICE_FLIP_SYMMETRY = 1 << 7,
    /* The mean of a spin is the same linear function of its neighbours at every site, up to gauge. */
    LINEAR_MEANS = 1 << 8,
    /* The rule is W(s | h) = 1 / (1 + exp(-2 beta s h)) with symmetric bonds, as in proofs/Model.v. */
    PAPER_RULE = 1 << 9,
    /* What one site sees of itself, on a chain, does not depend on the signs of the bonds. */
    SIGNS_ARE_GAUGE = 1 << 10
} property;

/* Whether the model has all the properties in the set. */
bool dynamics_has(const model *m, unsigned properties);

/* Unless the model has them, says that `what` is not offered. */
spinref_status dynamics_require(const model *m, unsigned properties, const char *what, spinref_error *error);

/* Takes account of one setting of the model. One that this file does not know rules out every property, and
   is kept as text in `further_settings`, which checkpoints hash. So a new setting can cost speed, but cannot
   meet a shortcut that was not derived for it. */
void dynamics_note_setting(model *m, const char *name, const char *value);

/* The rule: a spin in the local field k u becomes +1 or -1 with odds of 1 to x^k.

   This is k for the bonds `left` and `right` and the field, all in units of u. Bit 1 of `neighbours` is set
   if the left neighbour is -1, and bit 0 if the right one is. */
void dynamics_exponent(fmpz_t k, const fmpz_t left, const fmpz_t right, const fmpz_t field, int neighbours);

/* The same for an entry whose right bond is that of the entry `right`. */
void dynamics_local_field(fmpz_t k, const model *m, slong entry, slong right, int neighbours);

/* Sets present[|k|] for every local field k u with |k| <= most. */
void dynamics_mark_local_fields(bool *present, ulong most, const model *m);

/* The rule and the local field in words, for certificates. */
extern const char dynamics_rule_text[], dynamics_local_field_text[];

#endif
