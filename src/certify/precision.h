/* The accuracy of the next attempt, for an engine of any precision: more bits, or a colder order. */
#ifndef SPINREF_CERTIFY_PRECISION_H
#define SPINREF_CERTIFY_PRECISION_H

#include "certify/settle.h"

/* High enough that rounding seldom fails in any of the values. */
accuracy first_precision(const values *v);

/* The bits that the least Boltzmann weight of an update is worth, at the model's temperature or the start's.
 */
double cold_bits_of(const model *given);

/* Lowers the default of the precision limit, once the first attempt is planned for an engine that averages
   the start (docs/internals/error-bounds.md, "Zeros and ties"). */
void shorten_search(values *v);

/* After the values' attempt, whose run ended with `outcome`. Fails if there is nothing more to try. */
spinref_status raise_precision(accuracy *next, const values *v, spinref_status outcome);

#endif
