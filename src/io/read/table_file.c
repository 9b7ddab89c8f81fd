#include "io/read/table_file.h"

#include <string.h>

#include "io/read/formats.h"
#include "io/read/literal.h"
#include "io/read/lookalikes.h"
#include "io/read/split.h"

static void take_given_names(table *t, const char *columns)
{
    t->names_are_given = true;
    string_list_reset(&t->names);
    split_line(&t->names, columns, strchr(columns, ',') ? ',' : ' ', NULL);
    for (size_t i = 0; i < t->names.count; i++) {
        const char *name = string_list_at(&t->names, i);
        if (*name && !is_given_name(t->kind, name) && !is_listed(name, "- _ skip"))
            source_complain(t->in, 0, "--columns: '%.60s' is not a known name; write - to skip a column",
                            name);
    }
    if (!t->names.count)
        source_complain(t->in, 0, "--columns names no column");
}

/* The place of the first byte from `at` on that is not among `bytes`, within the opening of the file. */
static size_t skip_over(source *in, size_t at, const char *bytes)
{
    enum { OPENING = 1 << 16 };
    for (int c = source_peek(in, at); c > 0 && at < OPENING && strchr(bytes, c);)
        c = source_peek(in, ++at);
    return at;
}

/* Whether the file opens with { or with a list, and not with a title in brackets or a ball of Arb's. */
static bool looks_like_json(source *in)
{
    static const char blanks[] = " \t\r\n";
    size_t start = skip_over(in, 0, blanks), item = skip_over(in, start, "[ \t\r\n");
    int first = source_peek(in, item);
    if (first == '{' || item == start || first == '"')
        return first == '{' || item > start;
    size_t end = skip_over(in, skip_over(in, item, "0123456789+-.eENaulIfinty"), blanks);
    if (source_peek(in, end) != ']')
        return source_peek(in, end) == ',' || source_peek(in, end) == EOF;
    int next = source_peek(in, skip_over(in, end, "] \t\r\n"));
    return next == ',' || next == '[' || next == EOF;
}

/* Its signature may follow a block of the writer's own. */
static bool looks_like_hdf5(source *in)
{
    for (size_t at = 0; at < in->limit_mib << 20; at = at ? 2 * at : 512)
        if (source_has_far(in, at, "\x89HDF\r\n\x1a\n"))
            return true;
    return false;
}

static bool looks_like_netcdf(source *in)
{
    return source_starts_with(in, "CDF\x01") || source_starts_with(in, "CDF\x02") ||
           source_starts_with(in, "CDF\x05");
}

/* Version 4 has no signature. It opens with five integers: a type, a shape, whether the array is complex, and
   the length of the name that follows. */
static bool looks_like_mat4(source *in, bool big_endian)
{
    enum { HEADER = 20, LONGEST_NAME = 64, TYPES = 1100 };
    if (source_peek(in, HEADER) == EOF)
        return false;
    uint32_t words[HEADER / 4] = {0};
    for (size_t i = 0; i < HEADER; i++)
        words[i / 4] |= (uint32_t)source_peek(in, i) << 8 * (big_endian ? 3 - i % 4 : i % 4);
    return words[0] < TYPES && words[3] <= 1 && words[4] >= 2 && words[4] <= LONGEST_NAME &&
           source_peek(in, HEADER) >= 'A' && source_peek(in, HEADER + words[4] - 1) == 0;
}

static bool looks_like_matlab(source *in)
{
    return source_starts_with(in, "MATLAB 5.0 MAT-file") || looks_like_mat4(in, false) ||
           looks_like_mat4(in, true);
}

/* One that a table follows is only its title. */
static bool looks_like_namelist(source *in)
{
    if (source_peek(in, skip_over(in, 0, " \r\n")) != '&')
        return false;
    size_t end = source_take_all(in);
    while (end > 1 && strchr(" \r\n", source_here(in)[end - 1]))
        end--;
    return source_here(in)[end - 1] == '/';
}

static void refuse_other_formats(source *in)
{
    static const char *const unread[][2] = {{"\xd0\xcf\x11\xe0", "a workbook: save it as CSV"},
                                            {"Octave-1-", "Octave's binary format: save with -text or -v7"},
                                            {"BZh9", "packed by bzip2: unpack it, or use gzip"},
                                            {"\xfd\x37zXZ", "packed by xz: unpack it, or use gzip"},
                                            {"\x28\xb5\x2f\xfd", "packed by zstd: unpack it, or use gzip"},
                                            {"\x1f\x8b", "packed by gzip twice: unpack it once"},
                                            {"\x80\x02", "a Python pickle: save the values with np.savez"},
                                            {"\x80\x03", "a Python pickle: save the values with np.savez"},
                                            {"\x80\x04", "a Python pickle: save the values with np.savez"},
                                            {"\x80\x05", "a Python pickle: save the values with np.savez"},
                                            {"PAR1\x15", "a Parquet file: save it as CSV"},
                                            {"ARROW1", "an Arrow or Feather file: save it as CSV"},
                                            {"RDX2\n", "a workspace of R: use write.csv"},
                                            {"RDX3\n", "a workspace of R: use write.csv"}};
    for (size_t i = 0; i < sizeof unread / sizeof *unread; i++)
        if (source_starts_with(in, unread[i][0]))
            source_complain(in, 0, "this is %s", unread[i][1]);
    if (source_starts_with(in, "X\n") && source_peek(in, 2) == 0)
        source_complain(in, 0, "this is an .rds file of R: use write.csv");
    if (source_has_at(in, 257, "ustar") && source_peek(in, 256) == 0)
        source_complain(in, 0, "this is a tar archive: unpack it");
}

static void read_by_format(table_file *file, source *in)
{
    if (source_starts_with(in, NPY_SIGNATURE)) {
        size_t size = source_take_all(in);
        string_list_reset(&file->table.names);
        table_read_npy(&file->table, source_here(in), size);
    } else if (source_starts_with(in, "PK\3\4")) {
        npz_read(&file->arrays);
    } else if (looks_like_hdf5(in)) {
        hdf5_read(&file->arrays);
    } else if (looks_like_netcdf(in)) {
        netcdf_read(&file->arrays);
    } else if (looks_like_matlab(in)) {
        matlab_read(&file->arrays);
    } else if (source_starts_with(in, "# Created by Octave")) {
        octave_read(&file->arrays);
    } else if (looks_like_namelist(in)) {
        namelist_read(&file->arrays);
    } else if (looks_like_literals(in)) {
        literals_read(&file->table, &file->arrays);
    } else if (looks_like_json(in)) {
        json_read(&file->table, &file->arrays);
    } else {
        table_read_text(&file->table);
        check_for_count(&file->table);
    }
}

/* One array is the file's table, unless it is its label that says what it holds. */
static void adopt_lone_array(table_file *file, const char *columns)
{
    array_set *set = &file->arrays;
    named_array *a = set->chosen;
    if (set->count && !array_set_is_lone(set) && columns)
        array_set_refuse(set, "--columns is for one table, and here are several arrays");
    if (set->count != 1 || (*a->label && !columns && !a->table.names.count))
        return;
    table_clear(&file->table);
    file->table = a->table;
    file->array = set->in->array = a->name;
    array_set_drop_spare(set);
    set->count = 0;
}

spinref_status table_file_read(table_file *file, source *in, const table_kind *kind, const char *columns,
                               const char *picks)
{
    *file =
        (table_file){.table = {.in = in, .kind = kind}, .arrays = {.in = in, .kind = kind, .picks = picks}};
    table *t = &file->table;
    refuse_other_formats(in);
    /* Text needs the names to find its cells. Other formats may bring their own, which then give way. */
    if (columns)
        take_given_names(t, columns);
    if (!in->status)
        read_by_format(file, in);
    adopt_lone_array(file, columns);
    if (columns)
        take_given_names(t, columns);
    if (!source_check(in, t->names.bytes.failed) && !table_height(t) && !file->arrays.count)
        return REFUSE_LINE(in, 0, "there is no row of numbers");
    return in->status;
}

table *error_file_read(table_file *file, source *in, const table_kind *kind)
{
    array_set *set = &file->arrays;
    if (!table_file_read(file, in, kind, NULL, NULL) && set->count && !array_set_is_lone(set))
        source_complain(in, 0, "--stderr-file should hold one array");
    return in->status ? NULL : set->count ? &set->chosen->table : &file->table;
}

void table_file_clear(table_file *file)
{
    file->table.in->array = NULL;
    table_clear(&file->table);
    array_set_clear(&file->arrays);
}
