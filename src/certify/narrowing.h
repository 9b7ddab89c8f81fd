/* Meeting a tolerance with an engine that is told a radius, where that is the cheapest. Such an engine is
   costly and has a floor, so the radius is worked out and not searched for. */
#ifndef SPINREF_CERTIFY_NARROWING_H
#define SPINREF_CERTIFY_NARROWING_H

#include "certify/attempt.h"

/* Opens the context to such engines, on the terms of a first pass, if they can serve the request. */
void offer_first_terms(context *S, enclosure *terms, const quantities *q);

/* Leaves pending the values that are better left to the other engines. */
spinref_status compute_by_narrowing(work *w);

#endif
