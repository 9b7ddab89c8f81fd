#include "base/job.h"

#include <stdlib.h>
#include <string.h>

#include "base/nearest.h"

const char *spinref_version(void)
{
    return SPINREF_VERSION;
}

spinref_job *spinref_job_new(void)
{
    spinref_job *job = calloc(1, sizeof *job);
    char **values = calloc(2 * setting_count, sizeof *values);
    if (!job || !values) {
        free(job);
        free(values);
        return NULL;
    }
    job->values = values;
    job->cautions = values + setting_count;
    job->origin = job;
    job->team.size = 1;
    return job;
}

void spinref_job_free(spinref_job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < setting_count; i++) {
        free(job->values[i]);
        free(job->cautions[i]);
    }
    free(job->values);
    free(job->written);
    free(job);
}

static spinref_status refuse_name(spinref_job *job, const char *name)
{
    nearest near = nearest_to(name, strlen(name));
    for (const setting *s = settings; s < settings + setting_count; s++)
        nearest_consider(&near, "", s->name, strlen(s->name));
    return REFUSE(&job->error, "there is no setting '%.60s'%s", name, near.hint);
}

spinref_status spinref_job_set(spinref_job *job, const char *name, const char *value)
{
    name = name ? name : "";
    const setting *found = setting_find(name);
    if (!found)
        return refuse_name(job, name);
    if (found->is_file)
        return REFUSE(&job->error, "--%s is a file, not a setting: call %s", name, found->reader);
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
    free(job->cautions[found - settings]);
    job->cautions[found - settings] = NULL;
    return SPINREF_OK;
}

bool job_caution(spinref_job *job, const char *name, const char *words)
{
    char **caution = job->cautions + (setting_find(name) - settings), *longer = NULL;
    if (asprintf(&longer, "%s%s%s", *caution ? *caution : "", *caution ? "; " : "", words) < 0)
        return false;
    free(*caution);
    *caution = longer;
    return true;
}

const char *job_caution_of(const spinref_job *job, const char *name)
{
    const char *caution = job->cautions[setting_find(name) - settings];
    return caution ? caution : "";
}

const char *job_get(const spinref_job *job, const char *name)
{
    const setting *found = setting_find(name);
    return found ? job->values[found - settings] : NULL;
}

const char *job_value(const spinref_job *job, const char *name)
{
    const char *given = job_get(job, name);
    return given ? given : setting_find(name)->uses->standard;
}

static void serve(spinref_job *job, const spinref_job *caller)
{
    spinref_job_set_progress(job, caller->progress, caller->progress_data);
    job->origin = caller->origin;
}

spinref_job *job_copy(const spinref_job *job)
{
    spinref_job *copy = spinref_job_new();
    if (!copy)
        return NULL;
    for (size_t i = 0; i < setting_count; i++)
        if (job->values[i] && spinref_job_set(copy, settings[i].name, job->values[i]) != SPINREF_OK) {
            spinref_job_free(copy);
            return NULL;
        }
    serve(copy, job);
    copy->team = job->team;
    return copy;
}

spinref_job *job_for_stored(const spinref_job *stored, const spinref_job *caller)
{
    spinref_job *job = spinref_job_new();
    for (size_t i = 0; job && i < setting_count; i++) {
        const char *name = settings[i].name;
        bool is_resource = strcmp(name, "threads") == 0 || strcmp(name, "max-memory") == 0;
        if ((is_resource || settings[i].group != SETTING_RUN) &&
            spinref_job_set(job, name, (is_resource ? caller : stored)->values[i])) {
            spinref_job_free(job);
            return NULL;
        }
    }
    if (job)
        serve(job, caller);
    return job;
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

void spinref_job_cancel(spinref_job *job)
{
    job->cancelled = true;
}

void spinref_job_set_team(spinref_job *job, int rank, int size, spinref_team_sum sum, void *data)
{
    const bool valid = sum && rank >= 0 && rank < size;
    job->team.rank = valid ? rank : 0;
    job->team.size = valid ? size : 1;
    job->team.sum = sum;
    job->team.sum_data = data;
}

void spinref_job_set_exchange(spinref_job *job, spinref_team_exchange exchange, void *data)
{
    job->team.exchange = exchange;
    job->team.exchange_data = data;
}
