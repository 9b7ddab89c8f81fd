/* JSON, streamed one row to a line, so that size costs no memory and files compare well. */
#include <json.h>
#include <string.h>

#include "base/printable.h"
#include "io/write/conventions.h"
#include "io/write/write.h"

typedef struct {
    FILE *file;
    bool failed;
} stream;

static bool needs_escapes(const char *string)
{
    for (; *string; string += character_at(string).length)
        if (!character_at(string).is_printable || *string == '"' || *string == '\\')
            return true;
    return false;
}

/* json-c escapes only the controls below the blank, and copies bytes that are not UTF-8. */
static void put_printably(FILE *file, const char *json)
{
    while (*json) {
        const character c = character_at(json);
        if (c.is_printable)
            fwrite(json, 1, c.length, file);
        else
            fprintf(file, "\\u%04x", c.code);
        json += c.length;
    }
}

static void put_string(stream *out, const char *string)
{
    if (!needs_escapes(string)) {
        fprintf(out->file, "\"%s\"", string);
        return;
    }
    json_object *object = json_object_new_string(string);
    const char *json = object ? json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE) : NULL;
    if (json)
        put_printably(out->file, json);
    out->failed |= !json;
    json_object_put(object);
}

/* A member of an inner object. A NULL value is `true`. */
static void put_member(stream *out, bool first, const char *name, const char *value)
{
    fputs(first ? "\n    " : ",\n    ", out->file);
    put_string(out, name);
    fputs(value ? ": " : ": true", out->file);
    if (value)
        put_string(out, value);
}

static void put_settings(stream *out, const char *name, const spinref_job *job, setting_group group)
{
    fprintf(out->file, "  \"%s\": {", name);
    bool first = true;
    for (size_t i = 0; i < setting_count; i++)
        if (settings[i].group == group && job->values[i]) {
            put_member(out, first, settings[i].name, settings[i].is_switch ? NULL : job->values[i]);
            first = false;
        }
    fputs("\n  },\n", out->file);
}

static void put_row(stream *out, const spinref_result *result, size_t row)
{
    for (int i = 0; i < result->layout->column_count; i++) {
        const char *cell = result_cell(result, row, i);
        fprintf(out->file, "%s\"%s\": ", i ? ", " : "{", result->layout->columns[i].name);
        if (result->layout->columns[i].is_integer)
            fputs(*cell ? cell : "null", out->file);
        else
            put_string(out, cell);
    }
    fputc('}', out->file);
}

spinref_status write_json(const spinref_result *result, FILE *out, spinref_error *error)
{
    convention conventions[CONVENTION_COUNT];
    const spinref_status status = conventions_of(conventions, result->job, error);
    if (status)
        return status;
    stream json = {out, false};
    fprintf(out, "{\n  \"format\": \"spinref-%s\",\n  \"version\": %d,\n", result->layout->command,
            JSON_FORMAT_VERSION);
    put_settings(&json, "model", result->job, SETTING_MODEL);
    put_settings(&json, "request", result->job, SETTING_REQUEST);
    fputs("  \"conventions\": {", out);
    for (size_t i = 0; i < CONVENTION_COUNT; i++)
        if (conventions[i].meaning)
            put_member(&json, i == 0, conventions[i].name, conventions[i].meaning);
    fputs("\n  },\n  \"notes\": {", out);
    for (size_t i = 0; i < result->notes.count; i += 2)
        put_member(&json, i == 0, string_list_at(&result->notes, i), string_list_at(&result->notes, i + 1));
    fputs("\n  },\n  \"warnings\": [", out);
    for (size_t i = 0; i < result->warnings.count; i++) {
        fputs(i ? ", " : "", out);
        put_string(&json, string_list_at(&result->warnings, i));
    }
    fprintf(out, "],\n  \"passed\": %s,\n  \"rows\": [", result->passed ? "true" : "false");
    for (size_t row = 0; row < spinref_result_rows(result) && !ferror(out); row++) {
        fputs(row ? ",\n    " : "\n    ", out);
        put_row(&json, result, row);
    }
    fputs("\n  ]\n}\n", out);
    return json.failed ? OUT_OF_MEMORY(error) : SPINREF_OK;
}
