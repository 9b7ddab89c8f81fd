#include "io/read/array_set.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/split.h"

enum { LONGEST_NAME = 1000 };

void array_set_drop_spare(array_set *set)
{
    if (set->has_spare)
        table_clear(&set->chosen[set->count].table);
    set->has_spare = false;
}

void array_set_clear(array_set *set)
{
    array_set_drop_spare(set);
    for (size_t i = 0; i < set->count; i++)
        table_clear(&set->chosen[i].table);
    free(set->chosen);
    string_list_clear(&set->names);
    string_list_clear(&set->labels);
    text_clear(&set->unused.words);
    text_clear(&set->unused_beside_spare.words);
    text_clear(&set->others.words);
}

void array_set_list(array_set *set, const char *name)
{
    if (set->names.count == LIMIT_ARRAYS)
        source_complain(set->in, 0, "it has more arrays than the limit of %d", LIMIT_ARRAYS);
    else
        string_list_add_bytes(&set->names, name, strnlen(name, LONGEST_NAME));
    source_check_more(set->in, 2 * string_list_size(&set->names));
    source_check(set->in, set->names.bytes.failed);
}

/* Whether `name` is the group or array `place`, or lies within it. */
static bool is_within(const char *name, const char *place)
{
    size_t length = strlen(place);
    return strncmp(name, place, length) == 0 && (!length || !name[length] || name[length] == '/');
}

/* Whether --array leaves it in question. */
static bool is_in_scope(const array_set *set, const char *name)
{
    string_list picks = {0};
    bool found = !set->picks;
    if (set->picks)
        split_line(&picks, set->picks, ',', NULL);
    for (size_t i = 0; i < picks.count; i++) {
        const char *pick = string_list_at(&picks, i), *sign = strchr(pick, '='),
                   *place = sign ? sign + 1 : pick;
        found |= is_within(name, pick + (*pick == '/')) || is_within(name, place + (*place == '/'));
    }
    string_list_clear(&picks);
    return found;
}

void array_set_pass_over(array_set *set, const char *what, const char *name)
{
    char words[2 * LONGEST_NAME];
    snprintf(words, sizeof words, "%s %s", what, name);
    if (!strchr(name, '/') || is_in_scope(set, name))
        name_list_add(&set->others, words);
}

void array_set_skip(array_set *set, const char *name, const char *what)
{
    if (!is_in_scope(set, name))
        return;
    const char *slash = strrchr(name, '/'), *last = slash ? slash + 1 : name;
    if (set->kind->is_vital(last) || (set->picks && strstr(set->picks, name)))
        source_complain(set->in, 0, "'%.60s' is %s, and an array of numbers is needed", name, what);
    name_list_add(&set->others, name);
}

void array_set_refuse(array_set *set, const char *cause)
{
    name_list all = {0};
    for (size_t i = 0; i < set->names.count; i++)
        name_list_add(&all, string_list_at(&set->names, i));
    if (set->advice)
        source_complain(set->in, 0, "%s", set->advice);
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
        if (!is_within(name, group))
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
    if (sign && !is_given_name(set->kind, pick)) {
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
        source_complain(set->in, 0, "it holds no array of numbers%s%s", set->others.count ? ", only " : "",
                        text_string(&set->others.words));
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

/* Returns the place of the spare array among them, or SIZE_MAX. */
static size_t list_unused(const choice *c)
{
    array_set *set = c->set;
    size_t spare = SIZE_MAX;
    for (size_t place = 0; place < set->names.count && set->unused.count <= MOST_NAMES_SHOWN; place++) {
        size_t i = 0;
        while (i < c->count && c->places[i] != place)
            i++;
        const char *name = string_list_at(&set->names, place), *slash = strrchr(name, '/');
        if (i < c->count || !is_in_scope(set, name))
            continue;
        name_list_add(&set->unused, name);
        if (spare == SIZE_MAX && set->kind->spare && strcmp(slash ? slash + 1 : name, set->kind->spare) == 0)
            spare = place;
        else
            name_list_add(&set->unused_beside_spare, name);
    }
    return spare;
}

void array_set_load(array_set *set, void (*load)(table *t, size_t place, void *data), void *data)
{
    source *in = set->in;
    choice c = {.set = set};
    if (!in->status)
        choose_all(&c);
    const size_t spare = list_unused(&c);
    set->chosen = in->status ? NULL : calloc(c.count + 1, sizeof *set->chosen);
    double memory = 0;
    while (!source_check(in, !set->chosen) && set->chosen && set->count < c.count + (spare < SIZE_MAX)) {
        const size_t i = set->count++, place = i < c.count ? c.places[i] : spare;
        named_array *a = set->chosen + i;
        *a = (named_array){string_list_at(&set->names, place),
                           i < c.count ? string_list_at(&set->labels, i) : set->kind->spare,
                           {.in = in, .kind = set->kind, .origin_bytes = memory}};
        in->array = a->name;
        if (set->vet)
            set->vet(a->name, set->vet_data);
        if (!in->status)
            load(&a->table, place, data);
        if (!source_check(in, a->table.names.bytes.failed) && !table_height(&a->table))
            source_complain(in, 0, "it is empty");
        in->array = NULL;
        memory = table_memory(&a->table);
        a->table.origin_bytes = 0;
        source_check_memory(in, memory);
    }
    set->has_spare = set->count > c.count;
    set->count -= set->has_spare;
    if (set->has_spare && in->status == SPINREF_BAD_INPUT) {
        array_set_drop_spare(set);
        in->status = SPINREF_OK;
    }
}
