/* The one description of the dynamics: the update rule, and the properties on which shortcuts rest. A
   shortcut asks for the property that it needs, and never looks at the model's members to guess it.
   docs/internals/shortcuts.md derives all of it. */
#ifndef SPINREF_MODEL_DYNAMICS_H
#define SPINREF_MODEL_DYNAMICS_H

#include "model/model.h"

typedef enum {
    /* On a chain, a ring or a tree, all spins update at once, so a step carries influence no further than
       one site. */
    LIGHT_CONE = 1 << 0,
    /* Besides, a spin does not see its own past, so the points with i + t even never meet the others. */
    SEPARATE_SUBLATTICES = 1 << 1,
    /* The rule is the same at every step. */
    CONSTANT_IN_TIME = 1 << 2,
    /* Peretto's state is in balance. */
    DETAILED_BALANCE = 1 << 3,
    /* The averaged chain looks the same from both sides, even given one of its bonds. */
    MIRROR_SYMMETRY = 1 << 4,
    /* Flipping every spin leaves the averaged dynamics and its start unchanged. */
    FLIP_SYMMETRY = 1 << 5,
    /* So does flipping the spins of one site. */
    GAUGE_SYMMETRY = 1 << 6,
    /* So does flipping the spins of one sublattice, in every draw. */
    SUBLATTICE_FLIP_SYMMETRY = 1 << 7,
    /* On a chain, the mean of a spin after an update is a linear function of it and its two neighbours. */
    LINEAR_MEANS = 1 << 8,
    /* The dynamics is that of proofs/Model.v: every setting of this file has its default. */
    PAPER_RULE = 1 << 9,
    /* What one site sees of itself, on a chain, does not depend on the signs of the bonds. */
    SIGNS_ARE_GAUGE = 1 << 10,
    /* Every bond is the same in both directions. */
    SYMMETRIC_BONDS = 1 << 11,
    /* Turning the bonds and fields of a ring by one site turns its dynamics. */
    ROTATION_SYMMETRY = 1 << 12,
    /* The model has no setting that is new to this file, so the table of weights says all. */
    KNOWN_RULE = 1 << 13,
    /* Every site of the averaged chain or tree is like the next. */
    TRANSLATION_SYMMETRY = 1 << 14,
    /* To negate a bond is to negate the spins seen through it, since the start ignores the bonds. */
    BONDS_ACT_BY_SIGN = 1 << 15,
    /* The temperature enters only through the chances of the rule, below. */
    ONLY_UPDATES_SEE_X = 1 << 16,
    /* The spins of time 0 are independent, with the means m0, and nothing is conditioned on. */
    INDEPENDENT_START = 1 << 17,
    /* The start is Peretto's state, and the dynamics keeps it. */
    STATIONARY = 1 << 18,
    /* A step carries a change of field along one coupling at most, and nothing is conditioned on. */
    ONE_HOP_A_STEP = 1 << 19,
    /* The two colours of a chain, updated in turn, are one sublattice of its parallel dynamics. */
    HALF_OF_PARALLEL = 1 << 20,
    /* A step has a bounded number of updates, so a value is a finite sum of products of weights. */
    DISCRETE_TIME = 1 << 21
} property;

/* NULL if the model has all the properties in the set. Else why not, such as "the drive changes with time".
   A property is false until properties.c grants it. */
const char *dynamics_lack(const model *m, unsigned properties);

static inline bool dynamics_has(const model *m, unsigned properties)
{
    return !dynamics_lack(m, properties);
}

/* Unless the model has them, says that `what` is not offered, and why. */
spinref_status dynamics_require(const model *m, unsigned properties, const char *what, spinref_error *error);

/* Takes account of one setting of the model. One that this file does not know rules out every property, and
   is kept as text in `further_settings`, which checkpoints hash. So a new setting can cost speed, but cannot
   meet a shortcut that was not derived for it. */
void dynamics_note_setting(model *m, const char *name, const char *value);

/* Whether the probability of a spin's new value depends on its old one. */
bool dynamics_sees_own_spin(const model *m);

/* Whether all bonds J have one size, whatever their signs. */
bool dynamics_has_one_bond_size(const model *m);

/* The local field is h = J a + K b + S own + theta + d(time) = k u, for the neighbours a and b.

   This is k for the couplings `left` and `right` and all the rest, in units of u. Bit 1 of `neighbours` is
   set if the left neighbour is -1, and bit 0 if the right one is. */
void dynamics_exponent(fmpz_t k, const fmpz_t left, const fmpz_t right, const fmpz_t field, int neighbours);

/* The same for an entry whose right bond is that of the entry `right`, in the step from `time` to `time` + 1.
   `own` is 1 if the spin is -1 before it, and else 0. On a graph, bit k of `neighbours` is for
   model_neighbour k. On a tree, `entry` is a case, and `neighbours` is twice the number of its pull plus the
   bit of its inner neighbour; a number past the last stands for the last. */
void dynamics_local_field(fmpz_t k, const model *m, slong entry, slong right, slong time, int own,
                          slong neighbours);

/* Passes on the gap |k| of every local field k u that can occur, some more than once, while it is told to go
 * on. */
typedef bool gap_visitor(void *data, const fmpz_t gap);
void dynamics_visit_gaps(const model *m, gap_visitor *visit, void *data);

/* Those of one entry at one time. Returns whether to go on. */
bool dynamics_visit_gaps_at(const model *m, slong entry, slong time, gap_visitor *visit, void *data);

/* The rule, and its derivative as a game of chance. In the game the spin takes a trial value in place of its
   update, which then counts or does not. T times the derivative by theta of the probability of the new spin
   s is s gain P(the trial is s) P(it counts | s). */
typedef enum {
    CHANCE_UPDATE,    /* that the new spin is s */
    CHANCE_TRIAL,     /* that the trial is s */
    CHANCE_COUNTED,   /* that the trial s counts */
    CHANCE_UNCOUNTED, /* that it does not */
    CHANCE_KINDS
} chance_kind;

/* In the local field k u each chance is a + b x^|k|, over 1 + x^|k| if dynamics_is_logistic. Here 0^0 = 1.
   `sign` is that of k. `own` and `spin`, the s above, are 1 for -1, and else 0. */
void dynamics_chance(fmpq_t a, fmpq_t b, const model *m, chance_kind kind, int sign, int own, int spin);

static inline bool dynamics_is_logistic(const model *m)
{
    return m->rule == RULE_HEAT_BATH;
}

/* The gain of the game, which also bounds |TG|. */
static inline slong dynamics_response_gain(const model *m)
{
    return m->rule == RULE_HEAT_BATH ? 2 : 4;
}

#endif
