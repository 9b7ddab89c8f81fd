#include "io/read/user_arrays.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/user_columns.h"
#include "io/read/user_layers.h"
#include "io/read/user_rows.h"

typedef enum { SCALAR, VECTOR, MATRIX, SHAPE_COUNT } shape;

typedef struct {
    named_array *array;
    file_column meaning;
    shape shape;
    vector vector;
    bool is_used;
} item;

typedef struct {
    reading *reading;
    array_set *set;
    item *items, *end;
    size_t values[SHAPE_COUNT]; /* how many arrays of values have each shape */
} reader;

static void refuse_item(reader *r, const item *it, const char *cause)
{
    char words[200];
    snprintf(words, sizeof words, "'%.60s' %s", it->array->name, cause);
    array_set_refuse(r->set, words);
}

/* Beside m, m0 is the start and not a site. Beside t, "times" are those of a clock. */
static bool gives_way(const reader *r, const item *it)
{
    const bool is_start = is_listed(it->array->label, "m0 m_0");
    if (!is_start && strcmp(it->array->label, "times") != 0)
        return false;
    for (const item *other = r->items; other < r->end; other++)
        if (other != it && other->meaning.role == it->meaning.role &&
            (!is_start || (other->meaning.observable == OBS_M && other->meaning.site == NO_SITE)))
            return true;
    return false;
}

/* Beside arrays, a lone number is a parameter such as m0, T or steps, unless it plainly says which row. So is
 * a matrix such as S or I. */
static bool is_parameter(const reader *r, const item *it)
{
    column_role role = it->meaning.role;
    if (it->shape == MATRIX && is_listed(it->array->label, "T S R I"))
        return true;
    if (it->shape != SCALAR || r->values[VECTOR] + r->values[MATRIX] == 0)
        return gives_way(r, it);
    return role == ROLE_T || role == ROLE_VALUE || is_listed(it->array->label, "T S R I i steps");
}

/* The only array of this role that is a scalar, or else is none. */
static item *find_key(reader *r, column_role role, bool scalar)
{
    item *found = NULL;
    for (item *it = r->items; it < r->end; it++) {
        if (it->meaning.role != role || (it->shape == SCALAR) != scalar || is_parameter(r, it))
            continue;
        if (found || it->shape == MATRIX)
            refuse_item(r, it,
                        found ? "means the same as another array" : "is a matrix, and no list of labels");
        found = it;
        it->is_used = true;
    }
    return r->set->in->status ? NULL : found;
}

static int32_t scalar_key(reader *r, column_role role, int32_t standard)
{
    item *it = find_key(r, role, true);
    slong value = standard;
    if (it && !numeral_integer(&value, vector_cell(&it->vector, 0), LIMIT_INDEX))
        refuse_item(r, it, "is not a whole number");
    if (it && value < 0 && role == ROLE_SITE)
        refuse_item(r, it, "is negative");
    return it && role == ROLE_SITE ? label_from_origin(&it->array->table, value, false, 0) : (int32_t)value;
}

static table *find_errors(reader *r, observable o)
{
    item *found = NULL;
    for (item *it = r->items; it < r->end; it++) {
        observable owner = it->meaning.observable;
        if (it->meaning.role != ROLE_ERROR || it->shape != MATRIX ||
            (owner == OBS_COUNT ? r->values[MATRIX] > 1 : owner != o))
            continue;
        if (found)
            refuse_item(r, it, "is a second standard error");
        found = it;
        it->is_used = true;
    }
    return found ? &found->array->table : NULL;
}

static void read_one_matrix(reader *r, item *it, observable o)
{
    if (o == OBS_Z)
        refuse_item(r, it, "is a matrix, and Z has one value for each time");
    if (o == OBS_COUNT || it->array->table.names.count)
        refuse_item(r, it, o == OBS_COUNT ? "does not say which observable it is" : "is a table of its own");
    bool has_sites = observable_has_one_time(o);
    const item *times = find_key(r, ROLE_T, false),
               *columns = find_key(r, has_sites ? ROLE_SITE : ROLE_S, false);
    const bool has_layers = it->array->table.layers && !has_sites;
    const item *sites = has_layers ? find_key(r, ROLE_SITE, false) : NULL,
               *distances = has_layers ? find_key(r, ROLE_R, false) : NULL;
    matrix_parts parts = {.values = &it->array->table,
                          .errors = find_errors(r, o),
                          .times = times ? &times->vector : NULL,
                          .columns = columns ? &columns->vector : NULL,
                          .observable = o,
                          .site = has_sites ? NO_SITE : scalar_key(r, ROLE_SITE, NO_SITE),
                          .r = has_sites ? 0 : scalar_key(r, ROLE_R, 0)};
    if (times && r->reading->times)
        r->reading->times->named = time_unit_named(times->array->label);
    it->is_used = true;
    r->set->in->array = it->array->name;
    if (!r->set->in->status)
        read_layers(r->reading, &parts, sites ? &sites->vector : NULL, distances ? &distances->vector : NULL);
    r->set->in->array = NULL;
}

/* Beside matrices, s and the sites label their columns. */
static bool is_column(const reader *r, const item *it)
{
    column_role role = it->meaning.role;
    if (it->shape == MATRIX || is_parameter(r, it) || role == ROLE_SPARE)
        return false;
    return !it->is_used || role == ROLE_T || it->shape == SCALAR;
}

/* Without an array of labels, the values of a vector count the time. */
static void check_axis(reader *r, const item *it)
{
    const char *axis = string_list_at(&it->array->table.axes, 0);
    const column_role role = axis_role(&it->array->table, 0);
    bool has_labels = role != ROLE_SITE && role != ROLE_R && role != ROLE_S;
    for (const item *other = r->items; other < r->end; other++)
        has_labels |=
            other->shape == VECTOR && (other->meaning.role == role || other->meaning.role == ROLE_T);
    if (!has_labels)
        source_complain(r->set->in, 0,
                        "'%.60s' runs along %.60s, which has no coordinates, and not along the time",
                        it->array->name, axis);
}

static void read_vectors(reader *r)
{
    named_vector *columns = calloc(r->set->count, sizeof *columns);
    size_t count = 0;
    for (item *it = r->items; it < r->end; it++) {
        if (!columns || !is_column(r, it))
            continue;
        check_axis(r, it);
        columns[count++] = (named_vector){it->array->label, it->vector, 0};
        it->is_used = true;
    }
    table joined = {0};
    if (!source_check(r->set->in, !columns) && !vectors_join(&joined, columns, count, "t"))
        read_rows(r->reading, &joined);
    table_clear(&joined);
    free(columns);
}

/* An array of labels or errors that nothing took would have changed the meaning of the rest. */
static void account_for_the_rest(reader *r)
{
    name_list unused = {0};
    name_list_join(&unused, &r->set->unused);
    for (item *it = r->items; it < r->end; it++) {
        if (it->is_used)
            continue;
        if (it->meaning.role == ROLE_DOUBTFUL)
            refuse_item(r, it, "may be a standard error or a deviation");
        else if (!is_parameter(r, it) && it->meaning.role != ROLE_SPARE)
            refuse_item(r, it, "does not fit the arrays of values, by its shape or its name");
        name_list_add(&unused, it->array->name);
        name_list_add(&r->reading->untested, it->array->name);
    }
    if (unused.count)
        text_format(&r->reading->list->form, "; ignoring %s", text_string(&unused.words));
    name_list_clear(&unused);
}

spinref_status read_arrays(reading *way, array_set *set, observable matrix)
{
    reader r = {.reading = way, .set = set, .items = calloc(set->count, sizeof *r.items)};
    if (!r.items)
        return source_check(set->in, true);
    r.end = r.items + set->count;
    bool has_time = false;
    for (item *it = r.items; it < r.end; it++) {
        it->array = set->chosen + (it - r.items);
        it->meaning = column_read_as(it->array->label, way->is_wide);
        it->shape = !vector_of_array(&it->vector, &it->array->table) ? MATRIX
                    : it->vector.length > 1                          ? VECTOR
                                                                     : SCALAR;
        r.values[it->shape] += it->meaning.role == ROLE_VALUE;
        has_time |=
            it->meaning.role == ROLE_T && it->shape == SCALAR && !is_listed(it->array->label, "T steps");
    }
    for (item *it = r.items; it < r.end; it++)
        r.values[it->shape] -= it->meaning.role == ROLE_VALUE && gives_way(&r, it);
    /* A lone m0 among other things is a parameter, and the results are under some other name. */
    if (r.values[VECTOR] + r.values[MATRIX] == 0 && (!r.values[SCALAR] || (set->unused.count && !has_time)))
        array_set_refuse(set, "the names of the arrays do not say which holds the values");
    for (item *it = r.items; it < r.end; it++)
        if (it->shape == MATRIX && it->meaning.role == ROLE_VALUE && !gives_way(&r, it) && !set->in->status)
            read_one_matrix(&r, it, it->meaning.observable < OBS_COUNT ? it->meaning.observable : matrix);
    if ((r.values[VECTOR] || !r.values[MATRIX]) && !set->in->status)
        read_vectors(&r);
    account_for_the_rest(&r);
    free(r.items);
    return set->in->status;
}
