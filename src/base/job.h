/* A job is the user's settings, still as text. The commands parse what they need. */
#ifndef SPINREF_BASE_JOB_H
#define SPINREF_BASE_JOB_H

#include <stdatomic.h>
#include <stdbool.h>

#include "base/error.h"
#include "base/settings.h"
#include "base/team.h"

struct spinref_job {
    char **values;   /* parallel to `settings`; NULL where unset */
    char **cautions; /* likewise: what a file left in doubt about a setting, until that is set again */
    spinref_progress progress;
    void *progress_data;
    atomic_bool cancelled;
    const spinref_job *origin; /* whose cancellation counts: this job, or the one that it was made to serve */
    bool is_second_opinion;    /* an engine that has free choices is to make others than usual */
    team team;
    /* For the slips that compare tries on a tree: see tree_build. No setting gives it, and no copy has it. */
    const struct degree_law *centre_degrees;
    char *written; /* by spinref_write_memory */
    spinref_error error;
};

/* For long loops that have no monitor. */
static inline bool job_is_cancelled(const spinref_job *job)
{
    return atomic_load_explicit(&job->origin->cancelled, memory_order_relaxed);
}

/* SPINREF_OK, or SPINREF_CANCELLED with its message. */
static inline spinref_status job_status(spinref_job *job)
{
    return job_is_cancelled(job) ? CANCELLED(&job->error) : SPINREF_OK;
}

/* NULL if unset. A switch is "true" or unset. */
const char *job_get(const spinref_job *job, const char *name);

/* The same, but the default where it is unset. NULL if the table of settings has none either. */
const char *job_value(const spinref_job *job, const char *name);

/* Adds to a setting's caution, which each result of the job gives as a warning. False when out of memory. */
bool job_caution(spinref_job *job, const char *name, const char *words);

/* A setting's caution, or "". */
const char *job_caution_of(const spinref_job *job, const char *name);

/* Without the cautions. It is cancelled with `job`, and must not run once that is freed. NULL when out of
   memory. */
spinref_job *job_copy(const spinref_job *job);

/* The model and request of `stored`, with the resources, progress callback and cancellation of `caller`.
   NULL when out of memory. */
spinref_job *job_for_stored(const spinref_job *stored, const spinref_job *caller);

#endif
