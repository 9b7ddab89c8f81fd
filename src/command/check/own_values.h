/* The identities that can be tested on a file. Each reads the job's "results". */
#ifndef SPINREF_COMMAND_CHECK_OWN_VALUES_H
#define SPINREF_COMMAND_CHECK_OWN_VALUES_H

#include "result/result.h"

/* The model's temperature means nothing unless it `has_temperature`. */
spinref_status check_own_fdt(spinref_result *result, spinref_job *job, const model *m, bool has_temperature);
spinref_status check_own_gamma(spinref_result *result, spinref_job *job, const model *m);

#endif
