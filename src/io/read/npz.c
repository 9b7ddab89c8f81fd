/* NumPy's .npz: a zip archive of .npy files, which libzip unpacks. */
#include "io/read/formats.h"

#ifdef SPINREF_ZIP_LIBRARY

#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "io/read/optional_library.h"

/* clang-format off */
#define SYMBOLS(X) \
    X(zip_source_buffer_create) X(zip_source_free) X(zip_open_from_source) X(zip_discard) \
    X(zip_get_num_entries) X(zip_get_name) X(zip_stat_index) X(zip_fopen_index) X(zip_fread) X(zip_fclose)
/* clang-format on */

typedef struct {
    struct {
        SYMBOLS(DECLARE_SYMBOL)
    } call;
    zip_t *zip;
    item_list entries; /* of zip_uint64_t, for each array that is listed */
} archive;

static void list_arrays(archive *a, array_set *set)
{
    text name = {0};
    zip_int64_t count = a->call.zip_get_num_entries(a->zip, 0);
    for (zip_uint64_t i = 0; (zip_int64_t)i < count && !set->in->status; i++) {
        const char *file = a->call.zip_get_name(a->zip, i, 0), *ending = file ? strrchr(file, '.') : NULL;
        if (!ending || strcmp(ending, ".npy") != 0) {
            if (ending)
                array_set_pass_over(set, "the file", file);
            continue;
        }
        text_reset(&name);
        text_add_bytes(&name, file, (size_t)(ending - file));
        array_set_list(set, text_string(&name));
        item_list_add(&a->entries, &i, sizeof i);
    }
    if (!source_check(set->in, name.failed || a->entries.failed) && !a->entries.count)
        source_complain(set->in, 0,
                        "this is a workbook or another zip archive without NumPy arrays: unpack it, or save "
                        "the values as CSV");
    text_clear(&name);
}

static void load(table *t, size_t place, void *data)
{
    archive *a = data;
    zip_uint64_t entry = ((const zip_uint64_t *)a->entries.items)[place];
    zip_stat_t facts;
    bool has_size = a->call.zip_stat_index(a->zip, entry, 0, &facts) == 0 && facts.valid & ZIP_STAT_SIZE;
    if (has_size && source_unpack(t->in, (double)facts.size))
        return;
    zip_file_t *file = has_size ? a->call.zip_fopen_index(a->zip, entry, 0) : NULL;
    if (!file) {
        source_complain(t->in, 0, "it is damaged, encrypted, or packed in a way that libzip does not know");
        return;
    }
    /* Reading past the end checks the sum, and that the stated size is true. */
    char *bytes = malloc(facts.size + 1);
    if (!source_check(t->in, !bytes) && bytes) {
        if (a->call.zip_fread(file, bytes, facts.size) != (zip_int64_t)facts.size ||
            a->call.zip_fread(file, bytes + facts.size, 1) != 0)
            source_complain(t->in, 0, "it is damaged");
        else
            table_read_npy(t, bytes, facts.size);
    }
    free(bytes);
    a->call.zip_fclose(file);
}

void npz_read(array_set *set)
{
    static const char *const names[] = {SYMBOLS(NAME_SYMBOL) NULL};
    source *in = set->in;
    archive a = {0};
    size_t size = source_take_all(in);
    if (in->status ||
        !optional_library_load(&a.call, names, SPINREF_ZIP_LIBRARY, "a zip archive such as .npz", in))
        return;
    zip_source_t *bytes = a.call.zip_source_buffer_create(source_here(in), size, 0, NULL);
    a.zip = source_check(in, !bytes) ? NULL : a.call.zip_open_from_source(bytes, ZIP_RDONLY, NULL);
    if (!a.zip) {
        a.call.zip_source_free(bytes);
        source_complain(in, 0, "the zip archive is damaged or cut short");
        return;
    }
    list_arrays(&a, set);
    array_set_load(set, load, &a);
    a.call.zip_discard(a.zip);
    item_list_clear(&a.entries);
}

#else

void npz_read(array_set *set)
{
    source_complain(set->in, 0,
                    "this is a zip archive such as .npz, and spinref was built without libzip: unpack it");
}

#endif
