/* Equations between sums of a user's values, judged as `compare` judges one value, with the right side for
   the reference and the file's rounding for its radius. See "Identities of a file" in
   docs/internals/judging.md. */
#ifndef SPINREF_COMMAND_CHECK_EQUATIONS_H
#define SPINREF_COMMAND_CHECK_EQUATIONS_H

#include "result/judge.h"
#include "result/rounding.h"

/* From best to worst. */
typedef enum {
    HOLDS_AS_ZERO, /* which shows nothing */
    HOLDS,
    HOLDS_ON_ATOL, /* that the user chose */
    WITHIN_ATOL,   /* from here on, undecided */
    TOO_NOISY,
    TOO_FEW_DIGITS,
    FAILS,
    STANDINGS
} standing;

typedef struct equations equations;

typedef struct {
    const char *name;
    /* Builds and judges each equation, and ends each group. It is called several times. */
    void (*visit)(equations *e);
    /* Adds the statement of the equation in hand. */
    void (*describe)(text *t, const equations *e);
    bool adds_variances; /* for terms whose correlations are not positive; else standard errors add */
} equation_kind;

struct equations {
    const equation_kind *kind;
    void *data; /* the kind's */
    spinref_job *job;
    const user_values *list;
    criterion criterion;
    resolution resolutions[OBS_COUNT];
    bool is_binary[OBS_COUNT]; /* the values may have been doubles */
    slong precision;

    /* The equation in hand. Its right side is the judgement's expected value. */
    arb_t left, term;
    judgement judgement, of_term;
    bool is_finite;

    /* Of the last visit. */
    size_t count, estimates, standings[STANDINGS];
    text first[STANDINGS];
    double scale, detectable; /* the largest that both sides of an equation reach, and that could pass */
    double digits, needed_atol;

    /* What the first visit has found, for the others. */
    double known_scale;
    bool has_evidence;

    /* The worst of the group in hand. */
    spinref_result *result; /* that takes its row, or NULL */
    size_t members;
    standing worst;
    double worst_digits;
    text statement;
    string_list cells;
};

/* The model is as for criterion_init_alone. Clear them either way. */
spinref_status equations_init(equations *e, const equation_kind *kind, void *data, spinref_job *job,
                              const model *m, const user_values *list);
void equations_clear(equations *e);

typedef enum { LEFT_SIDE, RIGHT_SIDE } equation_side;

/* Adds a value to a side, times `sign`, and over `divisor` unless that is NULL. */
void equation_add(equations *e, equation_side side, const user_value *r, int sign, const arb_t divisor);
void equation_add_one(equations *e, equation_side side);

/* Judges the equation, and begins the next. If it `may_be_zero`, sides that vanish are not in doubt. */
void equation_judge(equations *e, bool may_be_zero);

/* Gives the equations since the last such call one row, that of the worst. */
void equations_end_group(equations *e, slong horizon);

/* Visits all equations, and says whether they hold. With a result, also gives it rows, notes and verdict. */
bool equations_decide(equations *e, spinref_result *result);

#endif
