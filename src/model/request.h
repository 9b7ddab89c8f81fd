/* What to compute, in which form, and with which resources. */
#ifndef SPINREF_MODEL_REQUEST_H
#define SPINREF_MODEL_REQUEST_H

#include "model/model.h"

typedef enum { OBS_M, OBS_C, OBS_G, OBS_TG, OBS_CC, OBS_X, OBS_XI, OBS_COUNT } observable;
extern const char *const observable_names[OBS_COUNT];

typedef enum { FORM_DIGITS, FORM_EXACT, FORM_SYMBOLIC, FORM_SERIES } value_form;

/* KERNEL_PLAIN is FLINT's own types, the reference for the others. */
typedef enum { KERNEL_AUTO, KERNEL_PLAIN, KERNEL_SCALAR, KERNEL_AVX2, KERNEL_IFMA } kernel_choice;
extern const char *const kernel_names[];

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

    value_form form;
    slong digits, series_order, max_precision;
    bool doubles; /* whether the output format carries binary64 values */

    kernel_choice kernel;
    int threads;
    double max_memory; /* bytes */
} request;

enum { DEFAULT_TMAX = 10 };

/* Start from {0}. `default_tmax` stands in when the job names no times. */
spinref_status request_parse(request *q, spinref_job *job, const model *m, slong default_tmax);
void request_clear(request *q);

#endif
