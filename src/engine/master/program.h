/* One step as a list of stages, each with the chances of one update as two tables. */
#ifndef SPINREF_ENGINE_MASTER_PROGRAM_H
#define SPINREF_ENGINE_MASTER_PROGRAM_H

#include "engine/master/pattern.h"

/* In a response an update gives way to a trial (dynamics.h), joined with the event that it counts or not.
   In the slope of C the trial is an update, and counts if the spin flips. */
typedef enum {
    GATE_UPDATE,
    GATE_COUNTED,
    GATE_UNCOUNTED,
    GATE_FLIPPED,
    GATE_UNFLIPPED,
    GATE_KINDS
} gate_kind;

/* A spin leaves a bit, or enters it, or both. The pattern is over the state that lacks the bit, and the two
   tables are for the values of its spin. If both, it is over the state afterwards, and the tables are for a
   bit that stays and one that flips. */
typedef struct {
    int bit, leaving, entering;
    int subject; /* the one of the later time, whose update this is; NO_SPIN if it has no tables */
    pattern pattern;
    slong offset; /* of its tables */
} stage;

/* A dense step has one stage for each new spin, all over the old layer. */
typedef struct {
    stage *stages;
    int count;
    slong size;               /* of the tables of one phase and kind */
    void *tables[GATE_KINDS]; /* by phase */
} program;

/* The step from the layer `from` to the next, or its transpose. Returns false when out of memory. Start from
   {0}, and clear it either way. */
bool program_init(program *P, const model *m, const layering *s, int from, bool backward);
void program_clear(program *P, const algebra *A, slong phases);

/* Makes the tables of this kind. Returns false when out of memory. */
bool program_fill(program *P, const weight_table *T, slong phases, gate_kind kind);

/* A program at one time. */
typedef struct {
    const program *program;
    const algebra *algebra;
    slong phase, site; /* whose update has this kind */
    gate_kind kind;
} turn;

/* One of a stage's two tables times a row that stands for the states from `first` on. */
weighted_row turn_term(const turn *t, const stage *g, int which, slong first, const void *row);

/* That for a flip, of a stage that keeps the width. `other` is the row in which the stage's bit differs,
   which is that of the states themselves if the bit lies within a chunk. */
static inline weighted_row flip_term(const turn *t, const stage *g, slong first, const void *other)
{
    weighted_row term = turn_term(t, g, 1, first, other);
    term.flip = WORD(1) << g->bit & (CHUNK - 1);
    return term;
}

#endif
