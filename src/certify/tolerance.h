/* A value within the radius of --tolerance (docs/internals/error-bounds.md, "A tolerance"). */
#ifndef SPINREF_CERTIFY_TOLERANCE_H
#define SPINREF_CERTIFY_TOLERANCE_H

#include "base/text.h"
#include "model/request.h"

/* In hundredths of the printed radius: what an engine is asked for, and how far from the printed value a ball
   may reach. The rest is room, in which a recomputed ball fits. */
enum { PERCENT_ASKED = 75, PERCENT_USED = 85 };

void tolerance_fraction(fmpq_t radius, radius_limit E);

/* As a double, for planning: it may be 0 or infinite. */
double tolerance_roughly(radius_limit E);

/* These write all the cells of printed.h. */

/* Writes nothing, and returns false, if the ball is too wide. */
bool tolerance_write_ball(text *out, const arb_t x, const request *q);

/* x, rounded to the last place. */
void tolerance_write_near(text *out, const fmpq_t x, const request *q);

/* With radius 0 if x is a decimal that ends. */
void tolerance_write_fraction(text *out, const fmpq_t x, const request *q);

#endif
