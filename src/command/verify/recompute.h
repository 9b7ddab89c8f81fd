/* How to recompute a certificate as independently as can be afforded. See docs/internals/judging.md. */
#ifndef SPINREF_COMMAND_VERIFY_RECOMPUTE_H
#define SPINREF_COMMAND_VERIFY_RECOMPUTE_H

#include "evaluate/engines.h"
#include "result/reference.h"

enum { EXTRA_DIGITS = 20 };

typedef struct {
    const engine *engine; /* NULL leaves the choice to `solve` */
    kernel_choice kernel;
    int finer;     /* if not 0: in balls, with this many more digits or places */
    double budget; /* if not 0, it is given up when it is refused or would take more seconds than this */
    fraction_choice fractions;
    bool is_second_opinion;          /* as in a job */
    bool past_limit;                 /* with `finer`: at a far higher precision limit, and with the doubles */
    const char *observables, *times; /* if not NULL, in place of the certificate's */
} recomputation;

typedef struct {
    recomputation original;       /* as far as the certificate says */
    recomputation other_engine;   /* enough by itself; its engine is NULL if none is affordable */
    recomputation second_opinion; /* or else this, if it is one and is not given up */
    recomputation passes[2];      /* or else these */
    int count;
    bool is_imposed; /* the one pass, by the caller */
} verify_plan;

/* By its notes. */
recomputation stated_origin(const spinref_result *certificate);

/* `job` gives the resources, may insist on an engine or a kernel, and takes the message. */
spinref_status verify_plan_make(verify_plan *plan, const reference *stored, spinref_job *job);

/* Leaves `fresh` NULL, without failing, if a way with a budget is given up. */
spinref_status recompute(spinref_result **fresh, recomputation how, const reference *stored,
                         spinref_job *job);

/* Names the ways that were taken, which share their engine. */
void text_add_ways(text *t, const recomputation *ways, int count, const engine *original);

#endif
