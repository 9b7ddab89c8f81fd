/* A solver's values against a certificate. See docs/compare.md. */
#ifndef SPINREF_COMMAND_COMPARE_COMPARE_H
#define SPINREF_COMMAND_COMPARE_COMPARE_H

#include "result/reference.h"

/* The values may be changed by reference_adopt. */
spinref_status compare_user_values(spinref_job *job, const spinref_result *certificate, user_values *list,
                                   spinref_result **result);

#endif
