/* The values that a user's solver gave, each with the row that it claims to be. */
#ifndef SPINREF_RESULT_USER_VALUES_H
#define SPINREF_RESULT_USER_VALUES_H

#include "base/string_list.h"
#include "model/rows.h"

typedef struct {
    row_key key;         /* as the file has it: the site may be NO_SITE, and s may exceed t */
    size_t line;         /* 0 in a binary file */
    size_t value, error; /* into the list's strings */
} user_value;

/* The times of a certificate. */
typedef struct {
    double step; /* in continuous time; else 0 */
    slong last;  /* in steps */
} time_grid;

/* Start from {0}, or from the grid alone. */
typedef struct user_values {
    time_grid grid;
    item_list items;
    text strings;
    text form;               /* how the file was understood, in words */
    size_t foreign;          /* rows of observables that spinref does not have */
    double samples;          /* behind each mean, if the file says so, or 0 */
    size_t balls;            /* values that are the midpoints of balls */
    bool sites_may_be_times; /* whether columns such as m_1, m_2 stand in a table that has no times */
    bool had_real_times;     /* before they were turned into steps */
    string_list warnings;    /* of what was passed over or is in doubt */

    struct user_values *other; /* if the file can be read a second way, or NULL */
    text doubt;                /* what is in doubt, and "with ..." or "without ..." for that way */

    struct user_values
        *wide;    /* as it is read for a graph, or for a certificate with Z; NULL if it is the same */
    text refusal; /* why this way fails, where the other of those two does not */
} user_values;

void user_values_clear(user_values *list);
void user_values_forget_other(user_values *list);

/* Keeps the wide reading, or else the plain one. */
void user_values_choose(user_values *list, bool wide);

/* Running out of memory shows in user_values_failed. */
void user_values_add(user_values *list, row_key key, size_t line, const char *value, const char *error);

static inline int32_t time_of(const user_value *r)
{
    return FLINT_MAX(r->key.t, r->key.s);
}

static inline bool user_values_failed(const user_values *list)
{
    return list->items.failed || list->strings.failed || list->form.failed || list->doubt.failed ||
           list->warnings.bytes.failed;
}

static inline size_t user_values_count(const user_values *list)
{
    return list->items.count;
}

static inline user_value *user_values_at(const user_values *list, size_t index)
{
    return (user_value *)list->items.items + index;
}

/* A numeral (base/numeral.h), "nan", "inf", "-inf", or "" for an empty cell. */
static inline const char *user_value_text(const user_values *list, const user_value *r)
{
    return list->strings.data + r->value;
}

/* The standard error, likewise; "" if there is none. */
static inline const char *user_value_error(const user_values *list, const user_value *r)
{
    return list->strings.data + r->error;
}

#endif
