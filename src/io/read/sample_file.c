#include "io/read/sample_file.h"

#include <string.h>

#include "io/read/bare_graph.h"
#include "io/read/sample_arrays.h"
#include "io/read/sample_columns.h"
#include "io/read/table_file.h"

/* Whether the header, if there is one, leaves it open what its one column of values is. */
static bool is_bare(const table *t)
{
    size_t count = t->names.count;
    if (!count || count > 2 || (count == 2 && *string_list_at(&t->names, 0)))
        return !count;
    return quantity_named(string_list_at(&t->names, count - 1)) > SITE;
}

static void read_file(sample_reader *r, table_file *file, bool is_matrix)
{
    table *t = r->table;
    array_set *set = &file->arrays;
    if (t->layers || (array_set_is_lone(set) && set->chosen->table.layers))
        source_complain(t->in, 0, "it has three axes, and a sample has one: save a part");
    bool is_one_list = t->names.count == 1 && quantity_named(string_list_at(&t->names, 0)) == r->only;
    /* A title such as "# J" is taken for a header. */
    const bool has_title = t->names.count == 1 && !t->names_are_given && table_width(t) > 2 &&
                           quantity_named(string_list_at(&t->names, 0)) == BONDS;
    const bool may_be_matrix = r->only == QUANTITY_COUNT && (is_matrix || has_title || !t->names.count);
    if (array_set_is_lone(set) && r->only < QUANTITY_COUNT && quantity_named(set->chosen->label) >= SITE) {
        r->table = &set->chosen->table;
        read_unnamed_column(r);
    } else if (set->count) {
        read_sample_arrays(r, set);
    } else if (r->only < QUANTITY_COUNT && (is_bare(t) || (is_one_list && table_width(t) > 1))) {
        read_unnamed_column(r);
    } else if (may_be_matrix && read_bare_matrix(r, is_matrix || t->names.count)) {
        /* That was all. */
    } else if (t->names.count || r->is_graph) {
        if (r->is_graph && !t->header_line && !t->in->status)
            name_edge_columns(r);
        read_named_columns(r, &set->unused);
    } else {
        source_complain(t->in, t->title_line ? t->title_line : table_line(t, 0),
                        "no header names the columns bond, field and m0: add one, or give --columns "
                        "bond,field, or i,j,weight for an edge list");
    }
    name_list_join(&set->unused, &set->others);
    for (size_t i = 0; i < t->in->warnings.count && !t->in->status; i++)
        sample_warn(r, sample_main_list(r), "in the file for --%s, %s", sample_flag_of(r),
                    string_list_at(&t->in->warnings, i));
    if (set->unused.count && !t->in->status)
        sample_warn(r, sample_main_list(r), "the file for --%s also has %s, which spinref does not use",
                    sample_flag_of(r), text_string(&set->unused.words));
}

spinref_status sample_file_parse(spinref_job *found, source *in, const spinref_job *job, const char *name)
{
    table_file file;
    sample_reader r = {found, job, name ? quantity_named(name) : QUANTITY_COUNT, .table = &file.table};
    r.is_graph = r.asks_for_graph = name && strcmp(name, "graph") == 0;
    const char *columns = r.only == QUANTITY_COUNT ? job_get(job, "columns") : NULL;
    const bool is_matrix = columns && strcmp(columns, "matrix") == 0;
    for (quantity q = 0; q < QUANTITY_COUNT; q++)
        r.column[q] = NO_SUCH_COLUMN;
    if (!table_file_read(&file, in, &sample_kind, is_matrix ? NULL : columns, job_get(job, "array")))
        read_file(&r, &file, is_matrix);
    table_file_clear(&file);
    return in->status;
}
