/* The values that a model gives to the certificate's rows, in doubles. */
#ifndef SPINREF_COMMAND_COMPARE_PREDICTION_H
#define SPINREF_COMMAND_COMPARE_PREDICTION_H

#include "command/compare/mistaken_model.h"

typedef struct {
    double value, radius;  /* NAN if the model does not give it */
    double later, earlier; /* the means of a correlation's two spins, likewise */
} predicted;

typedef struct {
    predicted *rows; /* numbered as the certificate's */
    slong tmax;      /* the last time that it reaches; -1 if there is no such model, or it costs too much */
    bool is_too_costly;
    slong stand_in; /* the sites of a ring that took the place of the infinite chain, or 0 */
    double field_factor;
} prediction;

/* `rows` is NULL when out of memory. Free it with free. */
prediction prediction_new(const reference *original);

/* The certificate's own values. Of the unchanged model only m is solved, if that is wanted and missing. */
spinref_status predict_certified(prediction *p, mistaken_model *unchanged, mistake_request q,
                                 double *seconds_left);

/* Whether the values are estimated from rings. */
bool needs_stand_in(const mistaken_model *v);

/* Up to q.tmax, or if that costs too much, up to an earlier time that is at least `least`. */
spinref_status predict(prediction *p, mistaken_model *v, mistake_request q, slong least,
                       double *seconds_left);

#endif
