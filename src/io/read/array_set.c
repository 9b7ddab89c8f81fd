#include "io/read/array_set.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/split.h"

enum { LONGEST_NAME = 1000 };

void array_set_clear(array_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        table_clear(&set->chosen[i].table);
    free(set->chosen);
    string_list_clear(&set->names);
    string_list_clear(&set->labels);
    text_clear(&set->unused.words);
}

void array_set_list(array_set *set, const char *name)
{
    if (set->names.count == LIMIT_ARRAYS)
        source_complain(set->in, 0, "it has more arrays than the limit of %d", LIMIT_ARRAYS);
    else
        string_list_add_bytes(&set->names, name, strnlen(name, LONGEST_NAME));
    source_check(set->in, set->names.bytes.failed);
}

void array_set_refuse(array_set *set, const char *cause)
{
    name_list all = {0};
    for (size_t i = 0; i < set->names.count; i++)
        name_list_add(&all, string_list_at(&set->names, i));
    source_complain(set->in, 0, "%s: pick with --array NAME or --array %s=NAME among %s", cause,
                    set->kind->example, text_string(&all.words));
    text_clear(&all.words);
}

typedef struct {
    array_set *set;
    size_t places[LIMIT_ARRAYS_READ], count;
} choice;

static void choose(choice *c, size_t place, const char *label)
{
    array_set *set = c->set;
    if (c->count == LIMIT_ARRAYS_READ)
        array_set_refuse(set, "too many arrays have known names");
    for (size_t i = 0; i < c->count && !set->in->status; i++)
        if (c->places[i] == place || (*label && strcmp(string_list_at(&set->labels, i), label) == 0)) {
            char cause[160];
            snprintf(cause, sizeof cause, "'%.60s' and '%.60s' mean the same",
                     string_list_at(&set->names, c->places[i]), string_list_at(&set->names, place));
            array_set_refuse(set, cause);
        }
    if (set->in->status)
        return;
    c->places[c->count++] = place;
    string_list_add(&set->labels, label);
}

/* What the name says: its last part, or the last two as in "C/stderr". "" if it is not known. */
static const char *label_of(char label[LONGEST_NAME + 1], const array_set *set, const char *name)
{
    snprintf(label, LONGEST_NAME + 1, "%s", name);
    char *last = strrchr(label, '/');
    if (last) {
        *last = '_';
        const char *group = strrchr(label, '/'), *both = group ? group + 1 : label;
        if (set->kind->is_name(both))
            return both;
    }
    last = last ? last + 1 : label;
    return set->kind->is_name(last) ? last : "";
}

/* Chooses within a group, or with "" in the whole file. False if there is no such group. */
static bool choose_known(choice *c, const char *group)
{
    const string_list *names = &c->set->names;
    size_t length = strlen(group), before = c->count, members = 0, only = 0, data = SIZE_MAX;
    for (size_t i = 0; i < names->count && !c->set->in->status; i++) {
        const char *name = string_list_at(names, i);
        if (length && (strncmp(name, group, length) != 0 || name[length] != '/'))
            continue;
        members++;
        only = i;
        data = strcmp(name + length + (length > 0), "data") == 0 ? i : data;
        char buffer[LONGEST_NAME + 1];
        const char *label = label_of(buffer, c->set, name);
        if (*label)
            choose(c, i, label);
    }
    if (c->count == before && (members == 1 || data != SIZE_MAX))
        choose(c, members == 1 ? only : data, "");
    return members;
}

/* "NAME", "GROUP" or "LABEL=NAME". */
static void choose_picked(choice *c, char *pick)
{
    array_set *set = c->set;
    char *sign = string_list_find(&set->names, pick) < 0 ? strchr(pick, '=') : NULL, buffer[LONGEST_NAME + 1];
    const char *name = sign ? sign + 1 : pick;
    name += *name == '/';
    slong place = string_list_find(&set->names, name);
    if (sign)
        *sign = '\0';
    if (sign && !set->kind->is_name(pick)) {
        source_complain(set->in, 0, "--array: '%.60s' is not a known name of a column", pick);
    } else if (place >= 0) {
        choose(c, (size_t)place, sign ? pick : label_of(buffer, set, name));
    } else if (sign || !choose_known(c, name)) {
        snprintf(buffer, sizeof buffer, "it has no array '%.60s'", name);
        array_set_refuse(set, buffer);
    }
}

static void choose_all(choice *c)
{
    array_set *set = c->set;
    string_list picks = {0};
    if (set->picks)
        split_line(&picks, set->picks, ',', NULL);
    else if (!choose_known(c, ""))
        source_complain(set->in, 0, "it holds no array");
    for (size_t i = 0; i < picks.count && !set->in->status; i++)
        choose_picked(c, (char *)string_list_at(&picks, i));
    source_check(set->in, picks.bytes.failed || set->labels.bytes.failed);
    string_list_clear(&picks);
    bool is_clear = c->count > 0;
    for (size_t i = 0; c->count > 1 && i < c->count; i++)
        is_clear &= *string_list_at(&set->labels, i) != '\0';
    if (!is_clear)
        array_set_refuse(set, "the names of the arrays do not say what they hold");
}

static void list_unused(const choice *c)
{
    array_set *set = c->set;
    for (size_t place = 0; place < set->names.count && set->unused.count <= MOST_NAMES_SHOWN; place++) {
        size_t i = 0;
        while (i < c->count && c->places[i] != place)
            i++;
        if (i == c->count)
            name_list_add(&set->unused, string_list_at(&set->names, place));
    }
}

void array_set_load(array_set *set, void (*load)(table *t, size_t place, void *data), void *data)
{
    source *in = set->in;
    choice c = {.set = set};
    if (!in->status)
        choose_all(&c);
    list_unused(&c);
    set->chosen = in->status ? NULL : calloc(c.count + 1, sizeof *set->chosen);
    double memory = 0;
    while (!source_check(in, !set->chosen) && set->chosen && set->count < c.count) {
        size_t i = set->count++;
        named_array *a = set->chosen + i;
        *a = (named_array){string_list_at(&set->names, c.places[i]),
                           string_list_at(&set->labels, i),
                           {.in = in, .kind = set->kind}};
        in->array = a->name;
        load(&a->table, c.places[i], data);
        if (!source_check(in, a->table.names.bytes.failed) && !table_height(&a->table))
            source_complain(in, 0, "it is empty");
        in->array = NULL;
        source_check_memory(in, memory += table_memory(&a->table));
    }
}
