#include "io/read/user_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/table_file.h"
#include "io/read/user_arrays.h"
#include "io/read/user_columns.h"
#include "io/read/user_layers.h"
#include "io/read/user_rows.h"
#include "model/number.h"

static bool is_vital(const char *name)
{
    const observable o = observable_named(name);
    return strcmp(name, o < OBS_COUNT ? observable_names[o] : "t") == 0;
}

static const table_kind results = {is_column_name, is_vital, "m", LIMIT_ROWS, WIDE_NAMES, .spare = "Z"};

typedef struct {
    table_file file;
    table *errors;     /* from --stderr-file, or NULL */
    observable matrix; /* from --matrix, or OBS_COUNT */
    time_grid grid;
    time_unit unit; /* from --time-unit */
} contents;

/* The errors of a vector are checked in their own file, where a complaint has the right line. */
static void find_errors(vector *errors, table *t, const vector *values)
{
    if (!vector_find(errors, t, values->top, true) || errors->length != values->length)
        source_complain(t->in, 0, "it should be a vector of %zu standard errors, one for each value",
                        values->length);
    text numeral = {0};
    for (size_t i = 0; i < values->length && !t->in->status; i++)
        table_number(t, errors->top + i / errors->per_row, errors->left + i % errors->per_row, &numeral);
    text_clear(&numeral);
    source_adopt_failure(values->table->in, t->in);
}

static void read_vector(reading *r, const vector *v, const char *name, table *errors)
{
    named_vector columns[] = {{.name = name, .vector = *v}, {.name = "stderr"}};
    if (errors)
        find_errors(&columns[1].vector, errors, v);
    text_format(&r->list->form, "%s%s", r->list->form.length ? "; " : "",
                v->index == INDEX_BESIDE  ? "the first column counts up, so it is t"
                : v->index == INDEX_ABOVE ? "the first row counts up, so it is t"
                : vector_is_wrapped(v)    ? "one vector, wrapped over several lines"
                : v->per_row > 1          ? "a row vector"
                                          : "a vector");
    table joined = {0};
    if (!v->table->in->status && !vectors_join(&joined, columns, errors ? 2 : 1, "t"))
        read_rows(r, &joined);
    table_clear(&joined);
}

/* Whether the table is one vector, perhaps under pandas' header. */
static bool find_vector(reading *r, vector *v, table *t)
{
    vector below;
    bool insists = t->names_are_given, found = vector_find(v, t, 0, insists);
    slong time = 0;
    /* A lone "3 0.5" may be a time and its value. */
    if (found && t->separator && v->length == 2 && v->per_row == 2 && !t->names.count)
        return !is_index_cell(&time, vector_cell(v, 0));
    if ((found && v->index == INDEX_ABOVE) || !table_may_have_pandas_header(t) ||
        !vector_find(&below, t, 1, insists))
        return found;
    if (!found)
        text_add(&r->list->form, "without pandas' header in the first line");
    if (!found || reading_takes_other(r, &doubt_pandas_header))
        *v = below;
    return true;
}

/* The name of the one list of values that the table may be, or NULL. Only m has a single index. */
static const char *vector_name(const reading *r, const table *t)
{
    if (r->is_wide && !t->names.count && t->in->array &&
        column_read_as(t->in->array, true).observable == OBS_Z)
        return "Z";
    if (t->names.count != 1)
        return t->names.count || t->title_line ? NULL : "m";
    const char *name = string_list_at(&t->names, 0);
    file_column c = column_read_as(name, r->is_wide);
    bool has_one_index =
        observable_has_one_time(c.observable) || c.s != S_FROM_COLUMN || strcmp(name, "x") == 0;
    return c.role == ROLE_VALUE && has_one_index ? name : NULL;
}

static void interpret_table(reading *r, table *t, table *errors, observable matrix)
{
    size_t names = t->names.count, width = table_width(t);
    const char *name = vector_name(r, t);
    vector v;
    bool is_plain_column = names == 1 && width == 1 && !errors;
    if (matrix == OBS_COUNT && name && !is_plain_column && find_vector(r, &v, t) &&
        !(t->names_are_given && v.index)) {
        read_vector(r, &v, name, errors);
        return;
    }
    /* A title such as "# C(t, s)". */
    observable titled = names == 1 && !t->names_are_given && width > 2
                            ? observable_named(string_list_at(&t->names, 0))
                            : OBS_COUNT;
    if (matrix == OBS_COUNT && !observable_has_one_time(titled))
        matrix = titled;
    if (matrix < OBS_COUNT || !names || t->layers)
        read_layers(r, &(matrix_parts){.values = t, .errors = errors, .observable = matrix, .site = NO_SITE},
                    NULL, NULL);
    else if (names == 1 && !t->names_are_given && width > 1 && !may_have_decimal_commas(t))
        source_complain(
            t->in, t->header_line,
            "'%.40s' stands above %zu columns: name each as in --columns t,m, or give --matrix m for "
            "a column a site, or --columns m for one vector",
            string_list_at(&t->names, 0), width);
    else if (errors)
        source_complain(t->in, 0,
                        "--stderr-file goes with a matrix or a vector; a table takes a column stderr");
    else
        read_rows(r, t);
}

/* A view of the file's arrays, with the spare one in the wide reading. */
static array_set arrays_for(const reading *r, const contents *c)
{
    array_set set = c->file.arrays;
    if (r->is_wide && set.has_spare) {
        set.count++;
        set.unused = set.unused_beside_spare;
    }
    return set;
}

static void read_values(reading *r, contents *c)
{
    array_set arrays = arrays_for(r, c), *set = &arrays;
    named_array *lone = array_set_is_lone(set) && (c->errors || c->matrix < OBS_COUNT) ? set->chosen : NULL;
    vector v;
    if (lone && c->matrix == OBS_COUNT && vector_of_array(&v, &lone->table))
        read_vector(r, &v, lone->label, c->errors);
    else if (lone)
        interpret_table(r, &lone->table, c->errors,
                        c->matrix < OBS_COUNT ? c->matrix : observable_named(lone->label));
    else if (set->count && c->errors)
        array_set_refuse(set, "--stderr-file goes with one array");
    else if (set->count)
        read_arrays(r, set, c->matrix);
    else
        interpret_table(r, &c->file.table, c->errors, c->matrix);
    const char *array = lone ? lone->name : c->file.array;
    if (array && is_utf8(array))
        text_format(&r->list->form, "; from the array %s", array);
    const table_kind *kind = c->file.table.kind;
    if (kind->first_time || kind->first_site)
        text_format(&r->list->form, "; its labels of %s count from 1, and this report's from 0",
                    !kind->first_site  ? "time"
                    : kind->first_time ? "time and sites"
                                       : "sites");
    if (r->list->balls)
        text_add(&r->list->form, "; each ball by its midpoint");
    r->list->samples = c->file.table.sample_size;
}

/* Another program may repeat the command in a comment, but not the columns too. */
static double own_step(const table *t)
{
    for (size_t i = 0; i < t->names.count; i++)
        if (column_named(string_list_at(&t->names, i)).role == ROLE_OBSERVABLE)
            return t->own_step;
    return 0;
}

static void interpret(reading *r, contents *c, source *in)
{
    if (!(c->grid.step > 0)) {
        read_values(r, c);
        return;
    }
    time_labels times = {.grid = c->grid, .named = TIMES_UNSTATED};
    user_values unused = {0};
    reading first = {&unused, r->doubt, r->is_second, r->is_wide, .times = &times};
    read_values(&first, c);
    name_list_clear(&first.untested);
    user_values_clear(&unused);
    if (!in->status)
        time_labels_settle(&times, c->unit, own_step(&c->file.table), in);
    if (in->status)
        return;
    r->times = &times;
    read_values(r, c);
    r->times = NULL;
    r->list->had_real_times = times.has_labels && times.are_real;
    if (!in->status)
        time_labels_account(&times, &r->list->form, in);
}

/* Hands over the warnings of the first reading. */
static void add_warnings(reading *r, const array_set *set, source *in)
{
    name_list_join(&r->untested, &set->unused);
    name_list_join(&r->untested, &set->others);
    const string_list of_file = in->warnings;
    for (size_t i = 0; i < of_file.count; i++)
        string_list_add(&r->list->warnings, string_list_at(&of_file, i));
    in->warnings = r->list->warnings; /* the rest are this reading's own */
    if (r->untested.count)
        source_warn(in, "the file also has %s, which went untested", text_string(&r->untested.words));
    if (r->doubt)
        source_warn(in, "%s, and %s", r->doubt->question, r->doubt->taken);
    r->list->warnings = in->warnings;
    in->warnings = of_file;
}

/* The other reading is kept if it makes sense too. */
static void read_again(const reading *first, contents *c, source *in)
{
    const doubt *d = first->doubt;
    user_values *list = first->list;
    text_format(&list->form, "; %s, and %s", d->question, d->taken);
    reading second = {
        .list = calloc(1, sizeof *second.list), .doubt = d, .is_second = true, .is_wide = first->is_wide};
    if (!second.list) {
        source_check(in, true);
        return;
    }
    interpret(&second, c, in);
    name_list_clear(&second.untested);
    list->other = second.list;
    text_format(&list->doubt, "%s; %s", d->question, d->other);
    if (source_check(in, user_values_failed(second.list)) == SPINREF_BAD_INPUT) {
        user_values_forget_other(list);
        in->status = SPINREF_OK;
    }
}

static void read_contents(user_values *list, contents *c, source *in, bool is_wide)
{
    reading r = {.list = list, .is_wide = is_wide};
    interpret(&r, c, in);
    const array_set arrays = arrays_for(&r, c);
    if (!in->status)
        add_warnings(&r, &arrays, in);
    name_list_clear(&r.untested);
    if (r.doubt && !in->status)
        read_again(&r, c, in);
    source_check(in, user_values_failed(list));
}

static bool has_wide_name(const table_file *file)
{
    bool found = file->arrays.has_spare || (file->array && is_listed(file->array, WIDE_NAMES));
    for (size_t i = 0; i < file->table.names.count; i++)
        found |= is_listed(string_list_at(&file->table.names, i), WIDE_NAMES);
    for (size_t i = 0; i < file->arrays.count; i++)
        found |= is_listed(file->arrays.chosen[i].label, WIDE_NAMES);
    return found;
}

static void postpone_refusal(user_values *list, source *in)
{
    if (in->status != SPINREF_BAD_INPUT)
        return;
    text_add(&list->refusal, in->error->message);
    in->status = SPINREF_OK;
    source_check(in, list->refusal.failed);
}

/* The certificate will choose between the two readings, so the file is refused here only if both fail. */
static void read_widely(user_values *list, contents *c, source *in)
{
    postpone_refusal(list, in);
    list->wide = in->status ? NULL : calloc(1, sizeof *list->wide);
    if (source_check(in, !list->wide) || !list->wide)
        return;
    read_contents(list->wide, c, in, true);
    if (!list->refusal.length)
        postpone_refusal(list->wide, in);
}

/* Times that count from 1 are the numbers of steps, even in continuous time. */
static spinref_status take_conventions(table_kind *kind, contents *c, spinref_job *job)
{
    int unit = TIMES_UNSTATED, axis = -1;
    if (job_choice(job, "time-unit", &unit) || job_choice(job, "first-time", &kind->first_time) ||
        job_choice(job, "first-site", &kind->first_site) || job_choice(job, "site-axis", &axis))
        return SPINREF_BAD_INPUT;
    if (kind->first_time && unit == TIMES_ARE_REAL)
        return REFUSE(&job->error, "--first-time 1 conflicts with --time-unit real: real times begin at 0");
    c->unit = (time_unit)unit;
    c->grid.step = kind->first_time ? 0 : c->grid.step;
    kind->has_real_times = c->grid.step > 0;
    kind->site_axis = (site_axis)(axis + 1);
    return SPINREF_OK;
}

static spinref_status parse(user_values *list, source *in, table *errors, spinref_job *job)
{
    const char *name = job_get(job, "matrix"), *columns = job_get(job, "columns");
    contents c = {.errors = errors, .matrix = name ? observable_named(name) : OBS_COUNT, .grid = list->grid};
    table_kind kind = results;
    if (take_conventions(&kind, &c, job))
        return SPINREF_BAD_INPUT;
    if (name && c.matrix == OBS_COUNT)
        return REFUSE(&job->error, "--matrix: '%.60s' is not one of m, C, G, TG, Cc, X, xi", name);
    if (name && columns)
        return REFUSE(&job->error, "--matrix conflicts with --columns: a matrix holds one observable");
    if (!table_file_read(&c.file, in, &kind, columns, job_get(job, "array"))) {
        read_contents(list, &c, in, false);
        if (list->foreign || has_wide_name(&c.file))
            read_widely(list, &c, in);
    }
    table_file_clear(&c.file);
    return source_check(in, user_values_failed(list));
}

spinref_status user_file_parse(user_values *list, source *in, source *errors, spinref_job *job)
{
    if (!errors)
        return parse(list, in, NULL, job);
    table_file file;
    table *its_table = error_file_read(&file, errors, &results);
    const spinref_status status = its_table ? parse(list, in, its_table, job) : errors->status;
    table_file_clear(&file);
    return status;
}

static spinref_status read_and_close(user_values *list, source *in, spinref_job *job)
{
    const char *error_path = job_get(job, "stderr-file");
    source errors = {0};
    spinref_status status = source_serve(in, job);
    if (!status && error_path) {
        source_open(&errors, error_path, LIMIT_FILE_MIB, &job->error);
        status = source_serve(&errors, job);
    }
    if (!status)
        status = user_file_parse(list, in, error_path ? &errors : NULL, job);
    source_close(&errors);
    source_close(in);
    return status;
}

spinref_status user_file_read(user_values *list, const char *path, spinref_job *job)
{
    source in;
    source_open(&in, path, LIMIT_FILE_MIB, &job->error);
    return read_and_close(list, &in, job);
}

spinref_status user_file_read_memory(user_values *list, const void *bytes, size_t size, spinref_job *job)
{
    source in;
    source_open_memory(&in, bytes, size, LIMIT_FILE_MIB, &job->error);
    spinref_status status = read_and_close(list, &in, job);
    for (const user_values *way = list; way; way = way->wide)
        for (size_t i = 0; i < user_values_count(way); i++)
            user_values_at(way, i)->line = 0;
    return status;
}
