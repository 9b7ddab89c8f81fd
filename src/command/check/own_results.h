/* `check --results`: an identity on a user's own values, with no certificate. See docs/messages.md. */
#ifndef SPINREF_COMMAND_CHECK_OWN_RESULTS_H
#define SPINREF_COMMAND_CHECK_OWN_RESULTS_H

#include "result/result.h"

spinref_status check_own_results(spinref_job *job, const char *name, spinref_result **result);

/* For a check without "results": of each setting, such as "rtol", that only goes with that. */
void warn_of_idle_settings(spinref_result *result, const spinref_job *job);

#endif
