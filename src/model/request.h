/* What to compute, in which form, and with which resources. */
#ifndef SPINREF_MODEL_REQUEST_H
#define SPINREF_MODEL_REQUEST_H

#include "base/choices.h"
#include "base/machine.h"
#include "model/model.h"

/* Those before FORM_EXACT come from balls, and those after it are formulas. */
typedef enum { FORM_DIGITS, FORM_TOLERANCE, FORM_EXACT, FORM_SYMBOLIC, FORM_SERIES } value_form;

/* Whether digits at a rational x come from fractions. Either way gives true rows, but those are sharper. */
typedef enum { FRACTIONS_IF_CHEAP, FRACTIONS_ALWAYS, FRACTIONS_NEVER } fraction_choice;

/* The radius units * 10^exponent, with 100 <= units <= 999: what --tolerance gives, rounded down. */
typedef struct {
    slong units, exponent;
} radius_limit;

/* Ascending, without repeats. */
typedef struct {
    slong *values;
    slong count;
} integer_set;

typedef struct {
    slong tmax;
    integer_set times, distances;
    bool wanted[OBS_COUNT];
    bool same_sublattice;
    bool only_edges;    /* of a graph: the pairs at those distances that are joined */
    bool average_sites; /* false for a disorder average, whose sites are all alike */

    value_form form;
    radius_limit tolerance;
    slong digits; /* significant ones, or with a tolerance the places after the point */
    slong series_order, max_precision;
    bool precision_is_given;
    bool search_is_short; /* bits are dear, and a ball that holds 0 at the limit is `unresolved` */
    fraction_choice fractions;
    bool is_second_opinion; /* as in the job */
    bool doubles;           /* whether the output format carries binary64 values */

    kernel_choice kernel;
    int threads;
    double max_memory; /* bytes */
} request;

/* The default of --tmax for a command that has one, such as FOR_SOLVE. */
slong usual_tmax(unsigned command);

/* Start from {0}. `default_tmax` stands in when the job names no times. */
spinref_status request_parse(request *q, spinref_job *job, const model *m, slong default_tmax);
void request_clear(request *q);

/* Makes it a request for values within this radius. */
void request_set_tolerance(request *q, radius_limit E);

/* What a sample may take while it is read, before the job can be sized. A small one always may, so that its
   refusal can name the whole need. */
spinref_status memory_for_sample(double *bytes, spinref_job *job);

#endif
