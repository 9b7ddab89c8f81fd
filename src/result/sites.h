/* Fits the sites of a user's values and those of a certificate to each other. */
#ifndef SPINREF_RESULT_SITES_H
#define SPINREF_RESULT_SITES_H

#include "result/reference.h"

/* Chooses the reading of the file that suits the certificate. In a sample, a value without a site is an
   average over the sites, and the reference gains such rows. Refuses values of single sites where the
   reference has only their average. */
spinref_status reference_adopt(reference *ref, user_values *list, spinref_error *error);

/* Adds a row with NO_SITE for each mean that the reference has at its sites. X and xi do not follow from
 * theirs. */
spinref_status reference_add_averages(reference *ref, spinref_error *error);

#endif
