#include "base/job.h"

#include <stdlib.h>
#include <string.h>

const setting settings[] = {
    {"bonds", SETTING_MODEL, false},
    {"fields", SETTING_MODEL, false},
    {"joint", SETTING_MODEL, false},
    {"sites", SETTING_MODEL, false},
    {"sample-bonds", SETTING_MODEL, false},
    {"sample-fields", SETTING_MODEL, false},
    {"ring", SETTING_MODEL, true},
    {"periodic", SETTING_MODEL, true},
    {"temperature", SETTING_MODEL, false},
    {"beta", SETTING_MODEL, false},
    {"m0", SETTING_MODEL, false},
    {"start", SETTING_MODEL, false},

    {"tmax", SETTING_REQUEST, false},
    {"times", SETTING_REQUEST, false},
    {"observables", SETTING_REQUEST, false},
    {"distances", SETTING_REQUEST, false},
    {"sublattice", SETTING_REQUEST, false},
    {"digits", SETTING_REQUEST, false},
    {"exact", SETTING_REQUEST, true},
    {"symbolic", SETTING_REQUEST, true},
    {"series", SETTING_REQUEST, false},
    {"max-precision", SETTING_REQUEST, false},
    {"power", SETTING_REQUEST, false},
    {"spins", SETTING_REQUEST, false},
    {"replicas", SETTING_REQUEST, false},
    {"seed", SETTING_REQUEST, false},

    {"engine", SETTING_RUN, false},
    {"kernel", SETTING_RUN, false},
    {"threads", SETTING_RUN, false},
    {"max-memory", SETTING_RUN, false},
    {"checkpoint", SETTING_RUN, false},
    {"format", SETTING_RUN, false},
    {"output", SETTING_RUN, false},

    {"panels", SETTING_RUN, false},
    {"site", SETTING_RUN, false},
    {"distance", SETTING_RUN, false},
    {"title", SETTING_RUN, false},

    {"columns", SETTING_RUN, false},
    {"matrix", SETTING_RUN, false},
    {"rtol", SETTING_RUN, false},
    {"atol", SETTING_RUN, false},
    {"sample-size", SETTING_RUN, false},
};

const size_t setting_count = sizeof settings / sizeof *settings;

const char *spinref_version(void)
{
    return SPINREF_VERSION;
}

const setting *setting_find(const char *name)
{
    for (size_t i = 0; i < setting_count; i++)
        if (strcmp(settings[i].name, name) == 0)
            return settings + i;
    return NULL;
}

spinref_job *spinref_job_new(void)
{
    spinref_job *job = calloc(1, sizeof *job);
    char **values = calloc(setting_count, sizeof *values);
    if (!job || !values) {
        free(job);
        free(values);
        return NULL;
    }
    job->values = values;
    job->team.size = 1;
    return job;
}

void spinref_job_free(spinref_job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < setting_count; i++)
        free(job->values[i]);
    free(job->values);
    free(job);
}

spinref_status spinref_job_set(spinref_job *job, const char *name, const char *value)
{
    const setting *found = name ? setting_find(name) : NULL;
    if (!found)
        return REFUSE(&job->error, "there is no setting '%.60s'", name ? name : "");
    if (value && found->is_switch) {
        if (strcmp(value, "false") == 0)
            value = NULL;
        else if (strcmp(value, "true") != 0)
            return REFUSE(&job->error, "--%s is a switch: it takes true or false, not '%.60s'", name, value);
    }
    char *copy = value ? strdup(value) : NULL;
    if (value && !copy)
        return OUT_OF_MEMORY(&job->error);
    free(job->values[found - settings]);
    job->values[found - settings] = copy;
    return SPINREF_OK;
}

const char *job_get(const spinref_job *job, const char *name)
{
    const setting *found = setting_find(name);
    return found ? job->values[found - settings] : NULL;
}

spinref_job *job_copy(const spinref_job *job)
{
    spinref_job *copy = spinref_job_new();
    if (!copy)
        return NULL;
    for (size_t i = 0; i < setting_count; i++)
        if (spinref_job_set(copy, settings[i].name, job->values[i]) != SPINREF_OK) {
            spinref_job_free(copy);
            return NULL;
        }
    copy->progress = job->progress;
    copy->progress_data = job->progress_data;
    copy->team = job->team;
    return copy;
}

const char *spinref_job_message(const spinref_job *job)
{
    return job->error.message;
}

void spinref_job_set_progress(spinref_job *job, spinref_progress progress, void *data)
{
    job->progress = progress;
    job->progress_data = data;
}

void spinref_job_set_team(spinref_job *job, int rank, int size, spinref_team_sum sum, void *data)
{
    bool valid = sum && rank >= 0 && rank < size;
    job->team = valid ? (team){rank, size, sum, data} : (team){.size = 1};
}
