#include "io/read/json_settings.h"

#include <string.h>

#include "base/limits.h"

const setting *member_setting(const cursor *c)
{
    char name[32];
    snprintf(name, sizeof name, "%s", text_string(&c->name));
    for (char *underscore = strchr(name, '_'); underscore; underscore = strchr(underscore, '_'))
        *underscore = '-';
    return setting_find(name);
}

static void add_item(text *list, cursor *c, const char *name)
{
    scalar_kind kind = cursor_scalar(c);
    const char *item = text_string(&c->value);
    if ((kind != SCALAR_STRING && kind != SCALAR_NUMBER) || !*item || strchr(item, ','))
        source_complain(c->in, c->in->line, "\"%s\": '%.60s' is not one number", name, item);
    text_add(list, item);
}

/* [value, weight], or for "joint" [bond, field] with or without a weight. */
static void add_draw(text *list, cursor *c, const char *name)
{
    bool is_joint = strcmp(name, "joint") == 0;
    bool is_distribution = is_joint || strcmp(name, "bonds") == 0 || strcmp(name, "fields") == 0;
    int count = 0, most = 2 + is_joint;
    for (cursor_enter(c, '['); count <= most && cursor_item(c); count++) {
        text_add(list, !count ? "" : is_joint && count == 1 ? "@" : ":");
        add_item(list, c, name);
    }
    if (!is_distribution || count < 2 || count > most)
        source_complain(c->in, c->in->line, "each item of \"%s\" is %s", name,
                        is_joint          ? "[bond, field] or [bond, field, weight]"
                        : is_distribution ? "a value or [value, weight]"
                                          : "one number");
}

/* [i, j], [i, j, J] or [i, j, J, K]. */
static void add_edge(text *list, cursor *c, const char *name)
{
    static const char *const marks[] = {"", "-", ":", "~", ""};
    int count = 0;
    for (cursor_enter(c, '['); count <= 4 && cursor_item(c); count++) {
        text_add(list, marks[count]);
        add_item(list, c, name);
    }
    if (count < 2 || count > 4)
        source_complain(
            c->in, c->in->line,
            "each item of \"graph\" is [i, j], [i, j, J] or [i, j, J, K]; a matrix goes to --graph");
}

static void add_list(text *list, cursor *c, const char *name)
{
    cursor_enter(c, '[');
    for (size_t count = 0; cursor_item(c); count++) {
        if (count > LIMIT_SITES)
            source_complain(c->in, c->in->line, "\"%s\" has more items than the limit of %d", name,
                            LIMIT_SITES);
        text_add(list, count ? "," : "");
        (cursor_peek(c) != '[' ? add_item : strcmp(name, "graph") == 0 ? add_edge : add_draw)(list, c, name);
    }
}

void read_setting(spinref_job *job, cursor *c, const setting *which)
{
    source *in = c->in;
    if (job_get(job, which->name))
        source_complain(in, in->line, "\"%s\" is given twice", which->name);
    text value = {0};
    if (cursor_peek(c) == '[' && !which->is_switch) {
        add_list(&value, c, which->name);
    } else {
        scalar_kind kind = cursor_scalar(c);
        text_add(&value, text_string(&c->value));
        if (kind == SCALAR_NULL || which->is_switch != (kind == SCALAR_BOOLEAN))
            source_complain(in, in->line, "\"%s\" takes %s, not '%.60s'", which->name,
                            which->is_switch ? "true or false without quotes"
                                             : "a number, a string or an array",
                            text_string(&value));
    }
    if (!source_check(in, value.failed))
        source_check(in, spinref_job_set(job, which->name, text_string(&value)) != SPINREF_OK);
    text_clear(&value);
}

void read_settings(spinref_job *job, cursor *c, setting_group group)
{
    for (cursor_enter(c, '{'); cursor_member(c);) {
        const setting *which = member_setting(c);
        if (which && which->group == group)
            read_setting(job, c, which);
        else
            source_complain(c->in, c->in->line, "\"%.60s\" is no part of a %s", text_string(&c->name),
                            group == SETTING_MODEL ? "model" : "request");
    }
}
