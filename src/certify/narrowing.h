/* The accuracy of the next attempt, for an engine that is given a radius. Such an engine is costly and has a
   floor, so the radius is worked out and not searched for. */
#ifndef SPINREF_CERTIFY_NARROWING_H
#define SPINREF_CERTIFY_NARROWING_H

#include "certify/settle.h"

/* Start from zeros. */
typedef struct {
    double reached;   /* the radius of the last attempt that succeeded, or 0 */
    slong hardest;    /* the value that called for the present radius */
    bool is_a_guess;  /* the radius, since that value had no finite ball */
    bool is_the_last; /* the radius is the least within reach */
    int guesses;      /* so far */
} narrowing;

/* The values' terms, set for a first attempt, or NULL if such an engine cannot serve the request. */
enclosure *first_terms(values *v);

/* Fails where the attempt that is planned has no prospect. A stand-in has no floor to end the search. */
spinref_status narrowing_admit(const values *v, const narrowing *n);

/* As raise_precision. It may leave the rest to the other engines. */
spinref_status narrow_radius(accuracy *next, values *v, narrowing *n, spinref_status outcome);

#endif
