#include "io/read/table_file.h"

#include <string.h>

#include "io/read/split.h"

static void take_given_names(table *t, const char *columns)
{
    t->names_are_given = true;
    split_line(&t->names, columns, strchr(columns, ',') ? ',' : ' ', NULL);
    for (size_t i = 0; i < cells_count(&t->names); i++) {
        const char *name = cells_at(&t->names, i);
        if (*name && !t->kind->is_name(name) && !is_listed(name, "- _ skip"))
            source_complain(t->in, 0, "--columns: '%.60s' is not a known name; write - to skip a column",
                            name);
    }
    if (!cells_count(&t->names))
        source_complain(t->in, 0, "--columns names no column");
}

/* Whether the file opens with { or [, and not with a title in brackets. */
static bool looks_like_json(source *in)
{
    size_t at = 0;
    int brackets = 0;
    for (int c = source_peek(in, 0); c > 0 && at < 4096 && strchr("[ \t\r\n", c); c = source_peek(in, ++at))
        brackets += c == '[';
    return source_peek(in, at) == '{' && brackets <= 1;
}

spinref_status table_read(table *t, source *in, const table_kind *kind, const char *columns)
{
    static const char *const unread[][2] = {{"PK\3\4", "a workbook, .npz or other zip archive"},
                                            {"\x1f\x8b", "compressed"},
                                            {"\x89HDF", "an HDF5 file"},
                                            {"\xd0\xcf\x11\xe0", "a workbook"},
                                            {"MATLAB 5", "a MAT file"}};
    *t = (table){.in = in, .kind = kind};
    for (size_t i = 0; i < sizeof unread / sizeof *unread; i++)
        if (source_starts_with(in, unread[i][0]))
            return REFUSE_LINE(in, 0, "this is %s: save the values as CSV or .npy", unread[i][1]);
    if (columns)
        take_given_names(t, columns);
    if (in->status)
        return in->status;
    if (source_starts_with(in, "\x93NUMPY"))
        table_read_npy(t);
    else if (looks_like_json(in))
        table_read_json(t);
    else
        table_read_text(t);
    if (!source_check(in, t->names.bytes.failed) && !table_height(t))
        return REFUSE_LINE(in, 0, "there is no row of numbers");
    return in->status;
}
