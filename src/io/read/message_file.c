#include "io/read/message_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/table_file.h"
#include "io/read/user_columns.h"
#include "io/read/user_rows.h"
#include "io/read/vector.h"
#include "model/number.h"

/* The roles of columns: those of `cavity` up to the value, and these. */
enum { ERROR_COLUMN = MESSAGE_VALUE + 1, USED_COLUMNS, SPARE_COLUMN = USED_COLUMNS, UNKNOWN_COLUMN };

static int role_named(const char *name)
{
    static const char *const names[USED_COLUMNS] = {
        [MESSAGE_TO] = "to direction",   [MESSAGE_BOND] = "bond j coupling", [MESSAGE_SENDER] = "sender",
        [MESSAGE_RECEIVER] = "receiver", [MESSAGE_VALUE] = "phi message",    [ERROR_COLUMN] = "phi_err"};
    const folded_name folded = fold_name(name);
    for (int role = MESSAGE_TO; role < USED_COLUMNS; role++)
        if (is_listed(folded.stem, names[role]))
            return role;
    const file_column c = column_named(name);
    return c.observable < OBS_COUNT ? UNKNOWN_COLUMN
           : c.role == ROLE_SITE    ? MESSAGE_SITE
           : c.role == ROLE_VALUE   ? MESSAGE_VALUE
           : c.role == ROLE_ERROR   ? ERROR_COLUMN
           : c.role == ROLE_SPARE   ? SPARE_COLUMN
                                    : UNKNOWN_COLUMN;
}

/* Paths head the columns of a matrix. */
static bool is_name(const char *cell)
{
    uint32_t path = 0;
    return role_named(cell) != UNKNOWN_COLUMN || path_read(&path, cell) > 1;
}

static bool is_vital(const char *name)
{
    return role_named(name) == MESSAGE_VALUE;
}

static const table_kind of_messages = {is_name, is_vital, "phi", .most_rows = LIMIT_ROWS, .has_paths = true};

typedef struct {
    message_set *set;
    source *in;
    int first_site;
    int receiver_spins;
    estimate number;
    name_list untested;
} reader;

/* No sender depends on the receiver's last spin, so a file may leave that out. It then stands for both. */
static void add_entry(reader *r, message_entry e, int sender_spins, int receiver_spins, size_t line)
{
    message_set *set = r->set;
    if (!set->entries.count) {
        set->spins = sender_spins;
        r->receiver_spins = receiver_spins;
    }
    if (sender_spins != set->spins || receiver_spins != r->receiver_spins)
        source_complain(r->in, line, "the paths are not as long as those of the first row");
    if (receiver_spins > sender_spins || receiver_spins < sender_spins - 1)
        source_complain(r->in, line,
                        "the sender's path has %d spins and the receiver's %d, which should be as many, or "
                        "one fewer",
                        sender_spins, receiver_spins);
    for (int last = 0; !r->in->status && last <= sender_spins - receiver_spins; last++) {
        e.receiver |= (uint32_t)last << receiver_spins;
        e.index = user_values_count(&set->values);
        add_estimate(&set->values, r->in, (row_key){.observable = OBS_Z, .site = NO_SITE}, line, &r->number);
        item_list_add(&set->entries, &e, sizeof e);
    }
    source_check(r->in, set->entries.failed);
    source_check_more(r->in, 2 * (double)(set->entries.count * sizeof e));
}

/* Rows */

static int read_path(uint32_t *path, table *t, size_t row, size_t column)
{
    const int spins = path_read(path, table_cell(t, row, column));
    if (!spins)
        source_complain(
            t->in, table_line(t, row),
            "'%.60s' is no path: write up to %d spins from time 0 on, as in +-+, udu or \"1 -1 1\"",
            table_cell(t, row, column), MOST_SPINS);
    return spins;
}

static int32_t read_site(const reader *r, const char *cell, size_t line)
{
    slong site = 0;
    if (!*cell || is_listed(cell, "NA nan NaN"))
        return NO_SITE;
    if (!is_index_cell(&site, cell) || site < r->first_site)
        source_complain(r->in, line, "the site should be a whole number from %d to %d, not '%.60s'",
                        r->first_site, LIMIT_INDEX, cell);
    return (int32_t)site - r->first_site;
}

static direction read_direction(const reader *r, const char *cell, size_t line)
{
    const folded_name folded = fold_name(cell);
    for (direction to = TO_UNSTATED; to < DIRECTIONS; to++)
        if (strcmp(folded.stem, direction_names[to]) == 0 && (to || !*cell))
            return to;
    source_complain(r->in, line, "a message goes to the right, left or both, not to '%.60s'", cell);
    return TO_UNSTATED;
}

static void read_bond(reader *r, message_entry *e, table *t, size_t row, size_t column)
{
    text *bond = &r->number.value, *back = &r->number.second;
    const bool is_pair = number_pair_read(bond, back, table_cell(t, row, column));
    if (!is_pair && table_number(t, row, column, bond) != NUMBER_FINITE)
        source_complain(r->in, table_line(t, row), "the bond should be a number or J~K, not '%.60s'",
                        table_cell(t, row, column));
    e->bond = numeral_double(text_string(bond));
    e->back = is_pair ? numeral_double(text_string(back)) : e->bond;
}

static void find_columns(reader *r, slong *at, table *t)
{
    name_list used = {0};
    for (int role = 0; role < USED_COLUMNS; role++)
        at[role] = NO_COLUMN;
    for (size_t i = 0; i < t->names.count; i++) {
        const char *name = string_list_at(&t->names, i);
        const int role = role_named(name);
        if (role == UNKNOWN_COLUMN && !t->names_are_given && (*name || i))
            name_list_add(&r->untested, *name ? name : "a column without a name");
        if (role >= USED_COLUMNS)
            continue;
        if (at[role] != NO_COLUMN)
            refuse_pair(t, at[role], (slong)i);
        at[role] = (slong)i;
        name_list_add(&used, name);
    }
    for (int role = MESSAGE_SENDER; role <= MESSAGE_VALUE; role++)
        if (at[role] == NO_COLUMN)
            source_complain(r->in, t->header_line,
                            "no column is the %s: messages have the columns sender, receiver and value, in "
                            "the header or in --columns",
                            cavity_layout.columns[role].name);
    text_format(&r->set->values.form, "columns %s", text_string(&used.words));
    name_list_clear(&used);
}

static void read_message_rows(reader *r, table *t)
{
    slong at[USED_COLUMNS];
    find_columns(r, at, t);
    table_check_widths(t, 0);
    r->set->has_bonds = at[MESSAGE_BOND] != NO_COLUMN;
    for (size_t row = 0; row < table_height(t) && !r->in->status; row++) {
        const size_t line = table_line(t, row);
        message_entry e = {.site = NO_SITE};
        if (at[MESSAGE_SITE] != NO_COLUMN)
            e.site = read_site(r, table_cell(t, row, (size_t)at[MESSAGE_SITE]), line);
        if (at[MESSAGE_TO] != NO_COLUMN)
            e.to = read_direction(r, table_cell(t, row, (size_t)at[MESSAGE_TO]), line);
        if (r->set->has_bonds)
            read_bond(r, &e, t, row, (size_t)at[MESSAGE_BOND]);
        const int sender_spins = read_path(&e.sender, t, row, (size_t)at[MESSAGE_SENDER]),
                  receiver_spins = read_path(&e.receiver, t, row, (size_t)at[MESSAGE_RECEIVER]);
        table_estimate(t, row, (size_t)at[MESSAGE_VALUE], &r->number);
        if (at[ERROR_COLUMN] != NO_COLUMN)
            read_standard_error(&r->number, t, row, (size_t)at[ERROR_COLUMN]);
        add_entry(r, e, sender_spins, receiver_spins, line);
    }
}

/* Matrices */

/* One side of a matrix. Its length is a power of 2, so an odd one includes the other side's labels. */
typedef struct {
    size_t skipped, length;
    int spins; /* 0 if the length is none of those */
} matrix_side;

static matrix_side side_of(size_t length)
{
    const size_t skipped = length > 1 && length % 2, rest = length - skipped;
    const int spins = (int)FLINT_BIT_COUNT(rest) - 1;
    return (matrix_side){skipped, rest, rest > 1 && spins <= MOST_SPINS && !(rest & (rest - 1)) ? spins : 0};
}

/* The path that a label names, or else that of its place. Labels that are no paths must only count. */
static uint32_t labelled_path(table *t, const char *label, size_t place, int spins, size_t line)
{
    uint32_t path = 0;
    slong count = 0;
    if (is_index_cell(&count, label + (*label == 'V')) && (size_t)count - place <= 1)
        return (uint32_t)place;
    if (*label && path_read(&path, label) != spins)
        source_complain(t->in, line, "the label '%.60s' is no path of %d spins", label, spins);
    return *label ? path : (uint32_t)place;
}

static void read_layer(reader *r, table *t, table *errors, int32_t layer)
{
    const matrix_side down = side_of(table_height(t)), across = side_of(table_width(t));
    if (!down.spins || !across.spins || abs(down.spins - across.spins) > 1)
        source_complain(
            r->in, 0,
            "it has no columns sender, receiver and value, and its shape, %zu by %zu, is not that "
            "of a matrix with a row and a column for each path",
            table_height(t), table_width(t));
    if (errors && (table_height(errors) != table_height(t) || table_width(errors) != table_width(t)))
        source_complain(r->in, 0, "its standard errors have another shape");
    const bool is_turned = across.spins > down.spins;
    const size_t corner = t->names.count > across.length;
    uint32_t path = 0;
    /* A header of signs and blanks alone passes for a rule, so the rows' paths then stand for the columns'.
     */
    const bool shares_labels =
        !t->names.count && !down.skipped && across.skipped && path_read(&path, table_cell(t, 0, 0)) > 1;
    if (shares_labels && down.spins != across.spins)
        source_complain(r->in, 0, "the rows have paths and the columns have none: head them, with commas");
    for (size_t i = 0; i < down.length && !r->in->status; i++) {
        const size_t row = down.skipped + i, line = table_line(t, row);
        if (table_row_at(t, row)->width < table_width(t))
            source_complain(r->in, line, "this row of the matrix is too short");
        const uint32_t of_row =
            labelled_path(t, across.skipped ? table_cell(t, row, 0) : "", i, down.spins, line);
        for (size_t j = 0; j < across.length && !r->in->status; j++) {
            const size_t column = across.skipped + j;
            const char *head = down.skipped                      ? table_cell(t, 0, column)
                               : shares_labels                   ? table_cell(t, j, 0)
                               : t->names.count >= across.length ? string_list_at(&t->names, corner + j)
                                                                 : "";
            const uint32_t of_column = labelled_path(t, head, j, across.spins, t->header_line);
            table_estimate(t, row, column, &r->number);
            if (errors) {
                read_standard_error(&r->number, errors, row, column);
                source_adopt_failure(r->in, errors->in);
            }
            const message_entry e = {.site = layer,
                                     .sender = is_turned ? of_column : of_row,
                                     .receiver = is_turned ? of_row : of_column};
            add_entry(r, e, FLINT_MAX(down.spins, across.spins), FLINT_MIN(down.spins, across.spins), line);
        }
    }
    if (layer <= 0)
        text_format(&r->set->values.form, "%s, a %s for each path of the sender%s",
                    layer ? "a matrix" : "a matrix for each index of the first axis",
                    is_turned ? "column" : "row",
                    shares_labels ? ", and the columns in the order of the rows" : "");
}

static void read_message_matrix(reader *r, table *t, table *errors)
{
    r->set->layers = t->layers;
    if (errors && (errors->layers != t->layers || table_height(errors) != table_height(t)))
        source_complain(r->in, 0, "its standard errors have another shape");
    if (!t->layers)
        read_layer(r, t, errors, NO_SITE);
    for (size_t i = 0; i < t->layers && !r->in->status; i++) {
        table values, its_errors = {0};
        table_take_layer(&values, t, 0, i);
        if (errors)
            table_take_layer(&its_errors, errors, 0, i);
        if (!r->in->status)
            read_layer(r, &values, errors ? &its_errors : NULL, (int32_t)i);
        table_clear(&values);
        table_clear(&its_errors);
    }
}

/* Files */

static void read_table(reader *r, table *t, table *errors)
{
    size_t known = 0;
    for (size_t i = 0; i < t->names.count; i++)
        known += role_named(string_list_at(&t->names, i)) < USED_COLUMNS;
    /* One such word may be the title of a matrix, or stand in its corner. */
    if (known < 2 && !t->names_are_given)
        read_message_matrix(r, t, errors);
    else if (errors)
        source_complain(r->in, 0, "--stderr-file goes with a matrix; a table takes a column stderr");
    else
        read_message_rows(r, t);
    r->set->values.samples = t->sample_size;
}

/* Vectors are the columns of one table. Beside a matrix, only its standard errors have a meaning. */
static void read_named_arrays(reader *r, array_set *arrays, table *errors)
{
    named_vector *columns = calloc(arrays->count, sizeof *columns);
    table *matrix = NULL, joined = {0};
    size_t count = 0;
    for (named_array *a = arrays->chosen; columns && a < arrays->chosen + arrays->count; a++) {
        const int role = role_named(a->label);
        vector v;
        if (role >= USED_COLUMNS)
            continue;
        if (vector_of_array(&v, &a->table))
            columns[count++] = (named_vector){a->label, v, 0};
        else if (role == MESSAGE_VALUE && !matrix)
            matrix = &a->table;
        else if (role == ERROR_COLUMN && !errors)
            errors = &a->table;
        else
            array_set_refuse(arrays, "there is more than one matrix");
    }
    for (size_t i = 0; matrix && i < count; i++)
        if (columns[i].vector.length > 1)
            array_set_refuse(arrays, "beside a matrix, no vector is read: its paths go by their order");
    if (!source_check(r->in, !columns) && matrix)
        read_message_matrix(r, matrix, errors);
    else if (!count || errors)
        array_set_refuse(arrays, "the names of the arrays do not say which holds the messages");
    else if (!r->in->status && !vectors_join(&joined, columns, count, ""))
        read_message_rows(r, &joined);
    table_clear(&joined);
    free(columns);
}

static void read_contents(reader *r, table *errors, spinref_job *job)
{
    user_values *list = &r->set->values;
    table_file file;
    if (!table_file_read(&file, r->in, &of_messages, job_get(job, "columns"), job_get(job, "array"))) {
        if (file.arrays.count)
            read_named_arrays(r, &file.arrays, errors);
        else
            read_table(r, &file.table, errors);
        name_list_join(&r->untested, &file.arrays.unused);
        name_list_join(&r->untested, &file.arrays.others);
    }
    table_file_clear(&file);
    if (r->untested.count)
        source_warn(r->in, "the file also has %s, which went untested", text_string(&r->untested.words));
    if (r->receiver_spins < r->set->spins)
        text_add(&list->form, "; each value stands for both last spins of the receiver");
    for (size_t i = 0; i < r->in->warnings.count; i++)
        string_list_add(&list->warnings, string_list_at(&r->in->warnings, i));
    source_check(r->in, user_values_failed(list));
}

spinref_status message_file_read(message_set *set, source *in, spinref_job *job)
{
    *set = (message_set){0};
    reader r = {.set = set, .in = in};
    const char *matrix = job_get(job, "matrix"), *error_path = job_get(job, "stderr-file");
    source errors = {0};
    table_file error_file = {.table.in = &errors};
    table *error_table = NULL;
    spinref_status status = source_serve(in, job);
    if (!status && matrix && role_named(matrix) != MESSAGE_VALUE)
        status = REFUSE(&job->error, "--matrix: a matrix of messages is phi, not '%.60s'", matrix);
    if (!status)
        status = job_choice(job, "first-site", &r.first_site);
    if (!status && error_path) {
        source_open(&errors, error_path, LIMIT_FILE_MIB, &job->error);
        if (!source_serve(&errors, job))
            error_table = error_file_read(&error_file, &errors, &of_messages);
        status = errors.status;
    }
    if (!status) {
        read_contents(&r, error_table, job);
        status = in->status;
    }
    if (!status)
        message_set_sort(set);
    table_file_clear(&error_file);
    estimate_clear(&r.number);
    name_list_clear(&r.untested);
    source_close(&errors);
    source_close(in);
    return status;
}
