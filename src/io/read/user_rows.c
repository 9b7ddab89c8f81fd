#include "io/read/user_rows.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/user_columns.h"

enum { ABSENT = INT32_MIN };

typedef struct {
    user_values *list;
    table *table;
    column_plan plan;
    bool is_wide;
    time_labels *times;
    size_t top; /* the first row of values */
    text value;
    estimate estimate;
} reader;

void read_standard_error(estimate *e, table *errors, size_t row, size_t column)
{
    if (e->form == ESTIMATE_PLAIN)
        table_number(errors, row, column, &e->second);
    else if (*table_cell(errors, row, column))
        source_complain(errors->in, table_line(errors, row),
                        "the standard error '%.60s' is for a value that has an uncertainty already",
                        table_cell(errors, row, column));
}

void add_estimate(user_values *list, source *in, row_key key, size_t line, const estimate *e)
{
    const char *error = e->form == ESTIMATE_BALL ? "" : text_string(&e->second);
    if (numeral_sign(text_string(&e->second)) < 0)
        source_complain(in, line, "the standard error '%.60s' is negative", text_string(&e->second));
    list->balls += e->form == ESTIMATE_BALL;
    user_values_add(list, key, line, text_string(&e->value), error);
    source_check(in, user_values_failed(list));
    source_check_more(in, 2 * (double)(list->items.count * sizeof(user_value) +
                                       list->strings.length)); /* with a second reading */
}

/* The whole number in a key column, or ABSENT. A time may be NO_STEP. */
static int32_t read_index(reader *r, size_t row, column_role role)
{
    static const char *const nouns[] = {[ROLE_SITE] = "site",
                                        [ROLE_PARTNER] = "site j",
                                        [ROLE_R] = "distance",
                                        [ROLE_T] = "time t",
                                        [ROLE_S] = "time s"};
    slong at = r->plan.key[role], index = ABSENT;
    number_kind kind = at == NO_COLUMN ? NUMBER_MISSING : table_number(r->table, row, (size_t)at, &r->value);
    bool is_time = role == ROLE_T || role == ROLE_S;
    if ((kind == NUMBER_MISSING || kind == NUMBER_NAN) && !is_time)
        return ABSENT;
    if (is_time && r->times && at != NO_COLUMN)
        return time_labels_step(r->times, table_cell(r->table, row, (size_t)at), r->table->in,
                                table_line(r->table, row));
    if (kind != NUMBER_FINITE || !numeral_integer(&index, text_string(&r->value), LIMIT_INDEX) ||
        (index < 0 && role != ROLE_R))
        source_complain(r->table->in, table_row_at(r->table, row)->line,
                        "the %s should be a whole number from %d to %d, not '%.60s'", nouns[role],
                        role == ROLE_R ? -LIMIT_INDEX : 0, LIMIT_INDEX,
                        table_cell(r->table, row, (size_t)at));
    return role == ROLE_R ? (int32_t)index
                          : label_from_origin(r->table, index, is_time, table_line(r->table, row));
}

/* The s of a name such as C(t,2). */
static int32_t named_time(const reader *r, int32_t s)
{
    char label[16];
    snprintf(label, sizeof label, "%d", s);
    return r->times && s ? time_labels_step(r->times, label, r->table->in, 0)
                         : label_from_origin(r->table, s, true, r->table->header_line);
}

static row_key read_key(reader *r, size_t row, const file_column *c, observable o)
{
    int32_t t = r->plan.key[ROLE_T] == NO_COLUMN ? (int32_t)(row - r->top) : read_index(r, row, ROLE_T);
    int32_t site = c->site == NO_SITE ? read_index(r, row, ROLE_SITE)
                                      : label_from_origin(r->table, c->site, false, r->table->header_line);
    row_key key = {o, site == ABSENT || o == OBS_Z ? NO_SITE : site, 0, t, t};
    if (observable_has_one_time(o))
        return key;
    int32_t distance = read_index(r, row, ROLE_R);
    key.r = distance == ABSENT ? 0 : distance;
    const int32_t partner = read_index(r, row, ROLE_PARTNER);
    if (partner != ABSENT && site != ABSENT) {
        key.site = partner;
        key.r = site - partner;
    }
    key.s = c->s == S_FROM_COLUMN ? read_index(r, row, ROLE_S) : c->s == S_EQUALS_T ? t : named_time(r, c->s);
    return key;
}

static void read_value(reader *r, size_t row, size_t at)
{
    table *t = r->table;
    const file_column *c = r->plan.columns + at;
    size_t line = table_row_at(t, row)->line;
    observable o = c->observable;
    if (o == OBS_COUNT) {
        const char *name = table_cell(t, row, (size_t)r->plan.key[ROLE_OBSERVABLE]);
        o = column_read_as(name, r->is_wide).observable == OBS_Z ? OBS_Z : observable_named(name);
    }
    if (o == OBS_COUNT) {
        r->list->foreign++;
        return;
    }
    row_key key = read_key(r, row, c, o);
    table_estimate(t, row, at, &r->estimate);
    if (c->error != NO_COLUMN)
        read_standard_error(&r->estimate, t, row, (size_t)c->error);
    if (key.t != NO_STEP && key.s != NO_STEP)
        add_estimate(r->list, t->in, key, line, &r->estimate);
}

static bool counts_from_one(const table *t)
{
    slong index = 0;
    for (size_t row = 0; row < table_height(t); row++)
        if (!is_index_cell(&index, table_cell(t, row, 0)) || (size_t)index != row + 1)
            return false;
    return true;
}

/* R numbers its rows from 1, in quotes. */
static bool index_is_time(reading *r, const table *t)
{
    if (!counts_from_one(t) || t->kind->first_time)
        return true;
    return t->has_quoted_index ? reading_takes_other(r, &doubt_row_names)
                               : !reading_takes_other(r, &doubt_index_from_one);
}

/* Without a column t, an unnamed index stands for it, or else the order of the rows. */
static spinref_status find_time(reading *r, column_plan *plan, table *t)
{
    if (plan->key[ROLE_T] != NO_COLUMN)
        return SPINREF_OK;
    bool has_index = !*string_list_at(&t->names, 0) && !t->names_are_given && *table_cell(t, 0, 0);
    for (size_t i = has_index; i < plan->count; i++) {
        column_role role = plan->columns[i].role;
        bool is_common =
            t->is_joined && strcmp(table_cell(t, 0, i), table_cell(t, table_height(t) - 1, i)) == 0;
        if ((role < ROLE_VALUE && !is_common) || (role == ROLE_UNKNOWN && !t->names_are_given))
            return REFUSE_LINE(t->in, t->header_line,
                               t->is_joined
                                   ? "no array is the time: name it t, in the file or with --array"
                                   : "no column is the time: name it t, in the header or with --columns");
    }
    for (size_t i = 0; i < plan->count; i++)
        r->list->sites_may_be_times |=
            plan->columns[i].role == ROLE_VALUE && plan->columns[i].site != NO_SITE;
    if (has_index && index_is_time(r, t))
        plan->key[ROLE_T] = 0;
    text_add(&r->list->form, plan->key[ROLE_T] == 0 ? "; the index is t" : "; rows count t from 0");
    return SPINREF_OK;
}

/* Lists the columns that are used, or else those that are not. */
static void describe_columns(reading *way, const column_plan *plan, const table *t, bool used)
{
    text *form = &way->list->form;
    name_list names = {0};
    for (size_t i = 0; i < plan->count; i++) {
        const file_column *c = plan->columns + i;
        const char *name = string_list_at(&t->names, i);
        const bool is_foreign =
            c->role == ROLE_UNKNOWN || (c->role == ROLE_SPARE && plan->key[ROLE_OBSERVABLE] == NO_COLUMN);
        if (used ? c->role > ROLE_ERROR : !is_foreign || t->names_are_given)
            continue;
        char unnamed[32];
        snprintf(unnamed, sizeof unnamed, "column %zu", i + 1);
        if (*name || i) /* a first column without a name is an index */
            name_list_add(&names, !*name                                             ? unnamed
                                  : c->observable == OBS_M && strcmp(name, "x") == 0 ? "x as m"
                                                                                     : name);
    }
    if (names.count)
        text_format(form, "%s%s %s", form->length ? "; " : "", used ? "columns" : "ignoring",
                    text_string(&names.words));
    if (!used)
        name_list_join(&way->untested, &names);
    name_list_clear(&names);
}

spinref_status read_rows(reading *way, table *t)
{
    user_values *list = way->list;
    reader r = {.list = list, .table = t, .is_wide = way->is_wide, .times = way->times};
    r.top = (t->names_are_given && table_has_numbered_columns(t, 1)) ||
            (table_may_have_pandas_header(t) && reading_takes_other(way, &doubt_pandas_header));
    if (!table_check_widths(t, 0) && !plan_columns(&r.plan, t, way->is_wide)) {
        describe_columns(way, &r.plan, t, true);
        describe_columns(way, &r.plan, t, false);
        find_time(way, &r.plan, t);
        if (r.times && r.plan.key[ROLE_T] != NO_COLUMN)
            r.times->named = time_unit_named(string_list_at(&t->names, (size_t)r.plan.key[ROLE_T]));
        if (r.plan.key[ROLE_PARTNER] != NO_COLUMN)
            text_add(&list->form, "; the spin i is at time t, and j at time s");
    }
    for (size_t row = r.top; row < table_height(t) && !t->in->status; row++)
        for (size_t i = 0; i < r.plan.count && !t->in->status; i++)
            if (r.plan.columns[i].role == ROLE_VALUE)
                read_value(&r, row, i);
    free(r.plan.columns);
    text_clear(&r.value);
    estimate_clear(&r.estimate);
    return t->in->status;
}
