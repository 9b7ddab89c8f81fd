/* A job is the user's settings, still as text. The commands parse what they need. */
#ifndef SPINREF_BASE_JOB_H
#define SPINREF_BASE_JOB_H

#include <stdbool.h>

#include "base/error.h"

typedef enum {
    SETTING_MODEL,   /* defines the dynamics; stored in certificates */
    SETTING_REQUEST, /* defines the rows; stored in certificates */
    SETTING_RUN      /* changes no row */
} setting_group;

typedef struct {
    const char *name;
    setting_group group;
    bool is_switch;
} setting;

extern const setting settings[];
extern const size_t setting_count;

typedef struct {
    int rank, size;
    spinref_team_sum sum;
    void *data;
} team;

struct spinref_job {
    char **values; /* parallel to `settings`; NULL where unset */
    spinref_progress progress;
    void *progress_data;
    team team;
    spinref_error error;
};

/* NULL if there is no such setting. */
const setting *setting_find(const char *name);

/* NULL if unset. A switch is "true" or unset. */
const char *job_get(const spinref_job *job, const char *name);

/* NULL when out of memory. */
spinref_job *job_copy(const spinref_job *job);

#endif
