/* A model that a solver may have solved by mistake, and its solution within a budget. */
#ifndef SPINREF_COMMAND_COMPARE_MISTAKEN_MODEL_H
#define SPINREF_COMMAND_COMPARE_MISTAKEN_MODEL_H

#include <string.h>

#include "result/reference.h"

/* Those that no job describes. */
typedef enum {
    NOT_SPECIAL,
    ANNEALED,       /* the disorder is drawn anew at each step */
    SINGLE_UPDATES, /* time is counted in updates of one random site */
    FILTERED        /* a row knows only the observations up to its own time */
} special_model;

/* It starts as the certificate's. A slip changes the numbers in `model`, or a choice such as "rule" in `job`.
   Of a graph only the edges are kept up to date. */
typedef struct {
    const reference *original;
    model model;
    spinref_job *job;
    double field_factor; /* by which beta times a field has changed */
    double density;      /* what turns a response into one per unit of the certificate's time */
    special_model special;
    model centre;         /* on a tree it may have degrees, which then hold for a row's own site alone */
    bool is_unquenched;   /* the start has the temperature of the dynamics */
    slong observed_until; /* later observations are left out */
} mistaken_model;

/* `caller` gives the resources and the cancellation. Call mistake_clear even if this fails. */
spinref_status mistake_init(mistaken_model *v, const reference *original, spinref_job *caller);
void mistake_clear(mistaken_model *v);

static inline bool mistake_chooses(const mistaken_model *v, const char *name, const char *choice)
{
    return strcmp(job_value(v->job, name), choice) == 0;
}

/* Puts the model into the job's settings. With `copies`, a ring of so many sites or cells takes the place of
   the infinite chain. False when out of memory. */
bool mistake_write(mistaken_model *v, slong copies);

/* Adds the written model as text, which is the same for two that have the same settings. */
void text_add_mistake(text *t, const mistaken_model *v);

enum { DOUBLE_DIGITS = 20 };

typedef struct {
    bool wanted[OBS_COUNT];
    slong tmax;
    slong digits;   /* 0 for DOUBLE_DIGITS, at the certificate's times; else all times up to tmax */
    double seconds; /* the most that it may take */
} mistake_request;

typedef struct {
    spinref_result *result; /* NULL if there is no such model, or it costs too much */
    reference reference;
    bool is_too_costly;
} solved_mistake;

/* Solves the written model, and takes its cost off `seconds_left`. Costs are estimates, which are the same on
   every machine, so that the report is too. Call solved_mistake_clear even if this fails. */
spinref_status mistake_solve(solved_mistake *solved, mistaken_model *v, const mistake_request *q,
                             double *seconds_left);
void solved_mistake_clear(solved_mistake *solved);

#endif
