#include "io/read/user_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/table_file.h"
#include "io/read/user_columns.h"
#include "result/numeral.h"

enum { MOST_NAMES_SHOWN = 12, ABSENT = INT32_MIN };

typedef struct {
    user_values *list;
    table *table;
    column_plan plan;
    text value, error;
} reader;

/* The whole number in a key column, or ABSENT. */
static int32_t read_index(reader *r, size_t row, column_role role)
{
    static const char *const nouns[] = {
        [ROLE_SITE] = "site", [ROLE_R] = "distance", [ROLE_T] = "time t", [ROLE_S] = "time s"};
    slong at = r->plan.key[role], index = ABSENT;
    number_kind kind = at == NO_COLUMN ? NUMBER_MISSING : table_number(r->table, row, (size_t)at, &r->value);
    bool is_time = role == ROLE_T || role == ROLE_S;
    if ((kind == NUMBER_MISSING || kind == NUMBER_NAN) && !is_time)
        return ABSENT;
    if (kind != NUMBER_FINITE || !numeral_integer(&index, text_string(&r->value), LIMIT_INDEX) ||
        (index < 0 && role != ROLE_R))
        source_complain(r->table->in, table_row_at(r->table, row)->line,
                        "the %s should be a whole number from %d to %d, not '%.60s'", nouns[role],
                        role == ROLE_R ? -LIMIT_INDEX : 0, LIMIT_INDEX,
                        table_cell(r->table, row, (size_t)at));
    return (int32_t)index;
}

static row_key read_key(reader *r, size_t row, const file_column *c, observable o)
{
    int32_t t = r->plan.key[ROLE_T] == NO_COLUMN ? (int32_t)row : read_index(r, row, ROLE_T);
    int32_t site = c->site == NO_SITE ? read_index(r, row, ROLE_SITE) : c->site;
    row_key key = {o, site == ABSENT ? NO_SITE : site, 0, t, t};
    if (observable_has_one_time(o))
        return key;
    int32_t distance = read_index(r, row, ROLE_R);
    key.r = distance == ABSENT ? 0 : distance;
    key.s = c->s == S_FROM_COLUMN ? read_index(r, row, ROLE_S) : c->s == S_EQUALS_T ? t : c->s;
    return key;
}

static void read_value(reader *r, size_t row, size_t at)
{
    table *t = r->table;
    const file_column *c = r->plan.columns + at;
    size_t line = table_row_at(t, row)->line;
    observable o = c->observable;
    if (o == OBS_COUNT)
        o = observable_named(table_cell(t, row, (size_t)r->plan.key[ROLE_OBSERVABLE]));
    if (o == OBS_COUNT) {
        r->list->foreign++;
        return;
    }
    row_key key = read_key(r, row, c, o);
    table_number(t, row, at, &r->value);
    text_reset(&r->error);
    if (c->error != NO_COLUMN && table_number(t, row, (size_t)c->error, &r->error) == NUMBER_FINITE &&
        numeral_sign(r->error.data) < 0)
        source_complain(t->in, line, "the standard error '%.60s' is negative", r->error.data);
    user_values_add(r->list, key, line, text_string(&r->value), text_string(&r->error));
}

/* Without a column t, an unnamed index stands for it, or else the order of the rows. */
static spinref_status find_time(column_plan *plan, table *t, text *form)
{
    if (plan->key[ROLE_T] != NO_COLUMN)
        return SPINREF_OK;
    bool has_index = !*cells_at(&t->names, 0) && !t->names_are_given && *table_cell(t, 0, 0);
    for (size_t i = has_index; i < plan->count; i++) {
        column_role role = plan->columns[i].role;
        if (role < ROLE_VALUE || (role == ROLE_UNKNOWN && !t->names_are_given))
            return REFUSE_LINE(t->in, t->header_line,
                               "no column is the time: name it t, in the header or with --columns");
    }
    if (has_index)
        plan->key[ROLE_T] = 0;
    text_add(form, has_index ? "; the index is t" : "; rows count t from 0");
    return SPINREF_OK;
}

/* Lists the columns that are used, or else those that are not. */
static void describe_columns(text *form, const column_plan *plan, const table *t, bool used)
{
    size_t shown = 0;
    for (size_t i = 0; i < plan->count && shown <= MOST_NAMES_SHOWN; i++) {
        const char *name = cells_at(&t->names, i);
        column_role role = plan->columns[i].role;
        if (!*name || (used ? role > ROLE_ERROR : role != ROLE_UNKNOWN || t->names_are_given))
            continue;
        text_add(form, shown ? ", " : used ? "columns " : "; ignoring ");
        text_add(form, shown++ == MOST_NAMES_SHOWN || strlen(name) > 60 ? "..." : name);
    }
}

static spinref_status read_columns(user_values *list, table *t)
{
    reader r = {.list = list, .table = t};
    if (!table_check_widths(t) && !plan_columns(&r.plan, t)) {
        describe_columns(&list->form, &r.plan, t, true);
        describe_columns(&list->form, &r.plan, t, false);
        find_time(&r.plan, t, &list->form);
    }
    for (size_t row = 0; row < table_height(t) && !t->in->status; row++)
        for (size_t i = 0; i < r.plan.count && !t->in->status; i++)
            if (r.plan.columns[i].role == ROLE_VALUE)
                read_value(&r, row, i);
    free(r.plan.columns);
    text_clear(&r.value);
    text_clear(&r.error);
    return t->in->status;
}

static spinref_status interpret(user_values *list, table *t, observable matrix)
{
    size_t names = cells_count(&t->names), width = table_filled_width(t, table_height(t) - 1);
    if (matrix == OBS_COUNT && names == 1 && !t->names_are_given && width > 2) {
        /* A title such as "# C(t, s)". */
        observable titled = observable_named(cells_at(&t->names, 0));
        matrix = observable_has_one_time(titled) ? OBS_COUNT : titled;
    }
    if (matrix < OBS_COUNT)
        return read_matrix(list, t, matrix);
    if (!names && (width > 1 || t->title_line))
        return read_matrix(list, t, OBS_COUNT);
    /* Only m has a single index. */
    if (!names)
        cells_add(&t->names, "m", 1);
    return source_check(t->in, t->names.bytes.failed) ? t->in->status : read_columns(list, t);
}

spinref_status user_file_parse(user_values *list, source *in, spinref_job *job)
{
    const char *name = job_get(job, "matrix"), *columns = job_get(job, "columns");
    observable matrix = name ? observable_named(name) : OBS_COUNT;
    if (name && matrix == OBS_COUNT)
        return REFUSE(&job->error, "--matrix: '%.60s' is not one of m, C, G, TG, Cc, X, xi", name);
    if (name && columns)
        return REFUSE(&job->error, "--matrix conflicts with --columns: a matrix holds one observable");
    static const table_kind results = {is_column_name, LIMIT_ROWS};
    table t;
    if (!table_read(&t, in, &results, columns))
        interpret(list, &t, matrix);
    list->samples = t.sample_size;
    table_clear(&t);
    return source_check(in, user_values_failed(list));
}

spinref_status user_file_read(user_values *list, const char *path, spinref_job *job)
{
    source in;
    spinref_status status = source_open(&in, path, LIMIT_FILE_MIB, &job->error);
    if (!status)
        status = user_file_parse(list, &in, job);
    source_close(&in);
    return status;
}
