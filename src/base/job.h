/* A job is the user's settings, still as text. The commands parse what they need. */
#ifndef SPINREF_BASE_JOB_H
#define SPINREF_BASE_JOB_H

#include <stdbool.h>

#include "base/error.h"
#include "base/settings.h"

typedef struct {
    int rank, size;
    spinref_team_sum sum;
    void *data;
} team;

struct spinref_job {
    char **values;   /* parallel to `settings`; NULL where unset */
    char **cautions; /* likewise: what a file left in doubt about a setting, until that is set again */
    spinref_progress progress;
    void *progress_data;
    team team;
    spinref_error error;
};

/* NULL if unset. A switch is "true" or unset. */
const char *job_get(const spinref_job *job, const char *name);

/* The same, but the default where it is unset. NULL if the table of settings has none either. */
const char *job_value(const spinref_job *job, const char *name);

/* Adds to a setting's caution, which each result of the job gives as a warning. False when out of memory. */
bool job_caution(spinref_job *job, const char *name, const char *words);

/* A setting's caution, or "". */
const char *job_caution_of(const spinref_job *job, const char *name);

/* Without the cautions. NULL when out of memory. */
spinref_job *job_copy(const spinref_job *job);

/* The model and request of `stored`, with the resources and the progress callback of `caller`. NULL when out
   of memory. */
spinref_job *job_for_stored(const spinref_job *stored, const spinref_job *caller);

#endif
