/* All that an engine knows of a model: a table of probabilities. Spin +1 has index 0, and -1 index 1.

   A case is one way a site can look: an entry of the model, and the bond to its right. A sample has one case
   for each site. A disordered chain has the same cases at every site, and its distinct bonds are its classes.
   A tree has the cases and classes of model/tree.h, and the blocks of a graph, [spin][pull][inner neighbour].

   The rule takes blocks of eight slots, [spin][a][b], for each phase of the drive. A phase has one block, or,
   if a spin sees its own past, one for each value of that spin and each kind of chance.

   Three parts may follow the cases: the blocks of a graph, [spin][neighbours]; the probability of each state
   at time 0; and for each observation the chances [survives or not][first spin][second spin]. */
#ifndef SPINREF_ENGINE_WEIGHTS_H
#define SPINREF_ENGINE_WEIGHTS_H

#include "arith/domain.h"
#include "model/dynamics.h"

/* The slots of a case. J is its left bond, K its right one; a and b are its left and right neighbours. */
enum {
    SLOT_UPDATE = 0, /* the rule's first block: in the paper's, W(spin | J a + K b + theta) */

    /* At time 0 the spins of each sublattice form a Markov chain. */
    SLOT_START = 8,
    SLOT_LEFT_GIVEN_RIGHT = 8,  /* [a][b]: P(a | b) */
    SLOT_RIGHT_GIVEN_LEFT = 12, /* [a][b]: P(b | a) */
    SLOT_NEXT_ON_RING = 8,      /* on a ring instead, [first][previous][spin]: P(spin | first, previous) */
    SLOT_PAIR = 16,             /* [a][b]: P(a, b) */
    SLOT_SPIN = 20,             /* [spin]: P(spin) */

    /* On a tree instead, with SLOT_SPIN (docs/internals/trees.md, "Bethe's state"). From independent spins
       the last two are 1. */
    SLOT_SPIN_GIVEN_CLASS = 8,    /* [spin]: of a sender's first spin, in the case's inner class */
    SLOT_HIDDEN_GIVEN_INNER = 12, /* [b]: of the site's hidden spin, given its inner neighbour's first */
    SLOT_HIDDEN = 16,             /* of a source's hidden spin */

    SLOT_WEIGHTS = 24,
    SLOT_DRAW = 24,            /* P(J, theta) */
    SLOT_FIELD_AND_RIGHT = 25, /* P(theta | J) P(K) */
    SLOT_CASE = 26,            /* P(J, theta) P(K) */
    SLOT_FIELD = 27,           /* P(theta | J) */
    SLOT_ONE = 28,
    SLOT_TURN = 29, /* under random updates, the chance 1/N that a site is drawn */
    SLOT_SIGN = 30, /* on a tree, [negated]: of the sign of the inner bond; SLOT_CASE has all other draws */

    SLOT_MORE_BLOCKS = 32,
    BLOCK_SIZE = 8
};

typedef struct {
    const model *model;
    const algebra *algebra;
    slong classes, cases_per_site, cases;
    slong blocks_per_phase, slots_per_case;
    slong *class_of_entry;
    void *slots;
    slong *graph_blocks;               /* by case: its first slot */
    slong joint_start, observed, size; /* where the last two parts begin, and the end */
} weight_table;

static inline slong classes_of(const model *m)
{
    return m->tree ? m->tree->class_count : m->bond_classes;
}

static inline slong cases_per_site(const model *m)
{
    return m->tree ? m->tree->first_of_role[ROLES] : model_is_sample(m) ? 1 : m->entries * m->bond_classes;
}

static inline slong blocks_per_phase(const model *m)
{
    return dynamics_sees_own_spin(m) ? 2 * CHANCE_KINDS : 1;
}

/* Whether the start is given state by state, and not as a chain of conditional probabilities. */
static inline bool start_is_joint(const model *m)
{
    return m->start == START_GIBBS || (m->start == START_PERETTO && (m->graph || m->observations.count));
}

/* The slots of next_after_pairs, or on a chain of neighbours_row, which end a case. */
static inline slong pair_start_slots(const model *m)
{
    return m->start == START_PERETTO && !start_is_joint(m) && !fmpq_is_zero(m->self_coupling) ? 32 : 0;
}

static inline slong slots_per_case(const model *m)
{
    return SLOT_MORE_BLOCKS + (m->graph || m->tree ? 0 : BLOCK_SIZE * (m->period * blocks_per_phase(m) - 1)) +
           pair_start_slots(m);
}

/* The number of elements in the model's table. */
double weights_size(const model *m);

/* A table of zeros. Returns false when out of memory; clear it either way. */
bool weights_init(weight_table *T, const model *m, const algebra *A);
void weights_clear(weight_table *T);

static inline slong first_case(const weight_table *T, slong site)
{
    return model_is_sample(T->model) ? wrap(site, T->cases) : 0;
}

static inline slong slot_count(const weight_table *T)
{
    return T->size;
}

static inline void *weight_at(const weight_table *T, slong c, slong slot)
{
    return algebra_at(T->algebra, T->slots, c * T->slots_per_case + slot);
}

/* Bit i of the state is the spin of site i. */
static inline void *joint_start_at(const weight_table *T, slong state)
{
    return algebra_at(T->algebra, T->slots, T->joint_start + state);
}

static inline void *observed_row(const weight_table *T, slong index, bool survives)
{
    return algebra_at(T->algebra, T->slots, T->observed + BLOCK_SIZE * index + 4L * !survives);
}

/* The start has more slots than those from SLOT_START on if pair_start_slots says so. */
static inline slong start_slot_count(const weight_table *T)
{
    return SLOT_WEIGHTS - SLOT_START + pair_start_slots(T->model);
}

static inline slong start_slot(const weight_table *T, slong i)
{
    return SLOT_START + i < SLOT_WEIGHTS ? SLOT_START + i : T->slots_per_case - start_slot_count(T) + i;
}

/* On a chain, one of the start's rows over the two neighbours, given that the site's spin is `own`. That
   matters only in equilibrium with a self-coupling. */
static inline void *neighbours_row(const weight_table *T, slong c, slong slot, int own)
{
    const bool apart = own && pair_start_slots(T->model);
    return weight_at(T, c, apart ? start_slot(T, SLOT_WEIGHTS - 2 * SLOT_START + slot) : slot);
}

/* In the equilibrium of a ring with a self-coupling, the row [spin] of a site's probabilities, given the
   spins of the sites 0 and 1 and of the two before it. The earlier spin of a pair is its bit 0. */
static inline void *pairs_row(const weight_table *T, slong site, slong first, slong previous)
{
    return weight_at(T, site, T->slots_per_case - pair_start_slots(T->model) + 8 * first + 2 * previous);
}

/* The same, given the spins of all earlier sites as bits. Sites that do not exist count as +1. */
static inline void *next_after_pairs(const weight_table *T, slong site, slong earlier)
{
    return pairs_row(T, site, earlier & 3, earlier << 2 >> site);
}

/* The blocks are numbered phase by phase. */
static inline slong slot_of_block(slong block)
{
    return block ? SLOT_MORE_BLOCKS + BLOCK_SIZE * (block - 1) : SLOT_UPDATE;
}

/* The length of a row of the rule. */
static inline slong surroundings_of(const model *m, slong c)
{
    return m->tree ? padded(2 * tree_fan(m->tree, c)->pull_count) : WORD(1) << model_degree(m, c);
}

static inline slong block_slot(const weight_table *T, slong c, slong block)
{
    return T->graph_blocks ? T->graph_blocks[c] + 2 * block * surroundings_of(T->model, c)
                           : c * T->slots_per_case + slot_of_block(block);
}

/* The row [a][b] of one of the rule's chances (dynamics.h) in the step from `time` to `time` + 1, for a spin
   that is `own` before it. With one block, the trial is the update, and counts if a second would differ. */
static inline void *chance_row(const weight_table *T, slong c, slong time, chance_kind kind, int own,
                               int spin)
{
    const slong period = T->model->period, phase = period > 1 ? time % period : 0;
    const bool single = T->blocks_per_phase == 1;
    const slong first = block_slot(T, c, single ? phase : (2 * phase + own) * CHANCE_KINDS + kind);
    return algebra_at(T->algebra, T->slots,
                      first + surroundings_of(T->model, c) * (spin ^ (single && kind == CHANCE_COUNTED)));
}

/* The row [a][b] of the probabilities that the spin is `spin` after that step. */
static inline void *update_row(const weight_table *T, slong c, slong time, int own, int spin)
{
    return chance_row(T, c, time, CHANCE_UPDATE, own, spin);
}

/* Sets the row [a][b] that stands for it in a response: the trial is `spin`, and counts or does not. */
void weights_response(void *out, const weight_table *T, slong c, slong time, int own, int spin, bool counts);

static inline slong entry_of_case(const weight_table *T, slong c)
{
    return c / T->classes;
}

static inline slong left_class(const weight_table *T, slong c)
{
    return T->class_of_entry[entry_of_case(T, c)];
}

static inline slong right_class(const weight_table *T, slong c)
{
    return c % T->classes;
}

/* The first entry of the model whose bond is of this class. */
slong entry_of_class(const weight_table *T, slong bond_class);

/* An entry whose bond is the case's right one. */
slong right_entry(const weight_table *T, slong c);

#endif
