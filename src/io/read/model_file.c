#include "io/read/model_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "base/limits.h"
#include "io/read/json_settings.h"
#include "io/read/number_text.h"
#include "io/read/sample_file.h"

typedef struct {
    bool is_result; /* of a command: then all but the model is passed over */
    bool has_model;
    text stray; /* the first member that a model file may not have */
    size_t stray_line;
} document;

static void read_format(document *d, cursor *c)
{
    const char *format = cursor_string(c);
    if (format && strncmp(format, "spinref-", 8) != 0)
        source_complain(c->in, c->in->line, "its format is '%.60s', not spinref-model", format);
    d->is_result = format && strcmp(format, "spinref-model") != 0;
}

static void read_member(document *d, spinref_job *found, cursor *c)
{
    const setting *which = member_setting(c);
    if (cursor_name_is(c, "format")) {
        read_format(d, c);
    } else if (cursor_name_is(c, "version")) {
        cursor_version(c, MODEL_FORMAT_VERSION);
    } else if (cursor_name_is(c, "model")) {
        read_settings(found, c, SETTING_MODEL);
        d->has_model = true;
    } else if (which && which->group == SETTING_MODEL) {
        read_setting(found, c, which);
        d->has_model = true;
    } else {
        if (!d->stray_line && !is_listed(text_string(&c->name), "description comment name")) {
            text_format(&d->stray, "\"%.60s\" is no part of a model%s", text_string(&c->name),
                        which ? ": give it as a flag" : "");
            d->stray_line = c->in->line;
        }
        cursor_skip(c);
    }
}

spinref_status model_file_parse(spinref_job *found, source *in)
{
    document d = {0};
    cursor c;
    cursor_init(&c, in);
    for (cursor_enter(&c, '{'); cursor_member(&c);)
        read_member(&d, found, &c);
    cursor_finish(&c);
    if (d.stray_line && !d.is_result)
        source_complain(in, d.stray_line, "%s", text_string(&d.stray));
    if (!d.has_model)
        source_complain(in, 0, "it holds no model");
    text_clear(&d.stray);
    return in->status;
}

/* Whether two different settings say the same thing, or cannot stand together. */
static bool are_rivals(const char *a, const char *b)
{
    static const char *const sides[][2] = {{"beta", "temperature"},
                                           {"beta temperature", "symbolic series"},
                                           {"start-beta", "start-temperature"},
                                           {"ring", "periodic"},
                                           {"graph", "sample-bonds ring periodic"},
                                           {"joint", "bonds fields"},
                                           {"sample-bonds sample-fields graph", "bonds fields joint sites"}};
    for (size_t i = 0; i < sizeof sides / sizeof *sides; i++)
        for (int side = 0; side < 2; side++)
            if (is_listed(a, sides[i][side]) && is_listed(b, sides[i][!side]))
                return true;
    return false;
}

static spinref_status merge(spinref_job *job, spinref_job *found, const char *file)
{
    for (size_t i = 0; i < setting_count; i++)
        for (size_t j = 0; found->values[i] && j < setting_count; j++)
            if (job->values[j] && (i == j ? strcmp(found->values[i], job->values[i]) != 0
                                          : are_rivals(settings[i].name, settings[j].name)))
                return REFUSE(&job->error, "--%s conflicts with %s, which gives %s as '%.40s%s'",
                              settings[j].name, file, settings[i].name, found->values[i],
                              strlen(found->values[i]) > 40 ? "..." : "");
    for (size_t i = 0; i < setting_count; i++)
        if (!job->values[i] && (found->values[i] || found->cautions[i])) {
            free(job->cautions[i]);
            job->values[i] = found->values[i];
            job->cautions[i] = found->cautions[i];
            found->values[i] = found->cautions[i] = NULL;
        }
    return SPINREF_OK;
}

typedef enum { MODEL_FILE, SAMPLE_FILE } file_kind;

static spinref_status read_into(spinref_job *job, const char *path, file_kind kind, const char *name)
{
    spinref_job *found = spinref_job_new();
    if (!found)
        return OUT_OF_MEMORY(&job->error);
    source in;
    source_open(&in, path, kind == MODEL_FILE ? LIMIT_CERTIFICATE_MIB : LIMIT_FILE_MIB, &job->error);
    spinref_status status = source_serve(&in, job);
    if (!status)
        status = kind == MODEL_FILE ? model_file_parse(found, &in) : sample_file_parse(found, &in, job, name);
    if (!status)
        status = merge(job, found, in.name);
    source_close(&in);
    spinref_job_free(found);
    return status;
}

spinref_status spinref_read_model(spinref_job *job, const char *path)
{
    IN_STANDARD_FLOAT_STATE;
    return read_into(job, path, MODEL_FILE, NULL);
}

spinref_status spinref_read_sample(spinref_job *job, const char *path)
{
    IN_STANDARD_FLOAT_STATE;
    return read_into(job, path, SAMPLE_FILE, NULL);
}

spinref_status spinref_read_column(spinref_job *job, const char *name, const char *path)
{
    IN_STANDARD_FLOAT_STATE;
    if (!name || !is_listed(name, "sample-bonds sample-fields m0 graph"))
        return REFUSE(&job->error, "only sample-bonds, sample-fields, m0 and graph are read from a column");
    return read_into(job, path, SAMPLE_FILE, name);
}
