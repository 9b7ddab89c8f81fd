/* HDF5, and the files of MATLAB 7.3 and Julia's JLD that are built on it. */
#include "io/read/formats.h"

#ifdef SPINREF_HDF5_LIBRARY

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

#include "io/read/optional_library.h"
#include "io/read/raw_array.h"

/* HDF5 1.12 renamed these. */
#if H5_VERSION_GE(1, 12, 0)
#define VISIT_LINKS H5Lvisit2
typedef H5L_info2_t link_facts;
#else
#define VISIT_LINKS H5Lvisit
typedef H5L_info_t link_facts;
#endif
#define EXPANDED(X, name) X(name)

/* clang-format off */
#define SYMBOLS(X) \
    X(H5open) X(H5free_memory) X(H5Eget_auto2) X(H5Eset_auto2) X(H5Idec_ref) X(H5Iget_type) \
    X(H5P_CLS_FILE_ACCESS_ID_g) X(H5Pcreate) X(H5Pset_fapl_core) X(H5Pset_file_image) X(H5Pget_layout) \
    X(H5Pget_chunk) X(H5Pget_external_count) X(H5Fopen) EXPANDED(X, VISIT_LINKS) X(H5Oopen) \
    X(H5Dget_type) X(H5Dget_space) X(H5Dget_create_plist) X(H5Dread) \
    X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) \
    X(H5Tget_native_type) X(H5Tget_class) X(H5Tget_size) X(H5Tget_sign) X(H5Tget_order) X(H5Tis_variable_str) \
    X(H5Tget_nmembers) X(H5Tget_member_name) X(H5Tget_member_type) X(H5Tget_member_offset)
/* clang-format on */

/* H5F_ACC_RDONLY is a macro that calls the library, which is not linked. */
enum { READ_ONLY = 0 };

typedef struct {
    struct {
        SYMBOLS(DECLARE_SYMBOL)
    } call;
    array_set *set;
    hid_t file;
    bool by_columns; /* MATLAB and Julia list the dimensions of a matrix backwards */
} reader;

static void release(const reader *r, hid_t id)
{
    if (id >= 0)
        r->call.H5Idec_ref(id);
}

/* Links to other places are not followed, and MATLAB and Julia keep their own affairs under # and _. */
static herr_t list_dataset(hid_t group, const char *name, const link_facts *link, void *data)
{
    reader *r = data;
    bool is_private = *name == '#' || strncmp(name, "_types/", 7) == 0 || strncmp(name, "_creator/", 9) == 0;
    hid_t object =
        link->type == H5L_TYPE_HARD && !is_private ? r->call.H5Oopen(group, name, H5P_DEFAULT) : -1;
    if (object >= 0 && r->call.H5Iget_type(object) == H5I_DATASET)
        array_set_list(r->set, name);
    release(r, object);
    return r->set->in->status ? -1 : 0;
}

static item_type item_of(const reader *r, hid_t type, size_t offset)
{
    item_type item = {.offset = offset, .size = r->call.H5Tget_size(type)};
    H5T_class_t class = r->call.H5Tget_class(type);
    if (class == H5T_FLOAT)
        item.kind = 'f';
    else if (class == H5T_INTEGER || class == H5T_ENUM)
        item.kind = r->call.H5Tget_sign(type) == H5T_SGN_NONE ? 'u' : 'i';
    else if (class == H5T_STRING && r->call.H5Tis_variable_str(type) == 0)
        item.kind = 'S';
    item.big_endian = r->call.H5Tget_order(type) == H5T_ORDER_BE;
    return item;
}

/* HDF5 has no complex numbers, so writers make records of two fields. */
static bool is_complex(const raw_array *a, const string_list *names)
{
    const item_type *parts = a->fields;
    return a->field_count == 2 && is_listed(string_list_at(names, 0), "r re real") &&
           is_listed(string_list_at(names, 1), "i im imag") && parts[0].kind == 'f' && parts[1].kind == 'f' &&
           parts[1].size == parts[0].size && parts[1].offset == parts[0].offset + parts[0].size;
}

static void describe_type(const reader *r, raw_array *a, table *t, hid_t type)
{
    a->record_size = r->call.H5Tget_size(type);
    int members = r->call.H5Tget_class(type) == H5T_COMPOUND ? r->call.H5Tget_nmembers(type) : 0;
    if (members <= 0)
        raw_array_add_field(a, t->in, item_of(r, type, 0));
    for (unsigned i = 0; (int)i < members && !t->in->status; i++) {
        char *name = r->call.H5Tget_member_name(type, i);
        hid_t member = r->call.H5Tget_member_type(type, i);
        string_list_add(&t->names, name ? name : "");
        raw_array_add_field(a, t->in, item_of(r, member, r->call.H5Tget_member_offset(type, i)));
        r->call.H5free_memory(name);
        release(r, member);
    }
    if (is_complex(a, &t->names)) {
        a->fields->kind = 'c';
        a->fields->size *= 2;
        a->field_count = 1;
        string_list_reset(&t->names);
    }
}

static void describe_shape(const reader *r, raw_array *a, source *in, hid_t dataset)
{
    hsize_t shape[H5S_MAX_RANK];
    hid_t space = r->call.H5Dget_space(dataset);
    int rank = r->call.H5Sget_simple_extent_dims(space, shape, NULL);
    if (rank < 0 || r->call.H5Sget_simple_extent_npoints(space) == 0)
        source_complain(in, 0, "it is %s", rank < 0 ? "damaged" : "empty");
    a->by_columns = r->by_columns;
    for (int i = 0; i < rank; i++)
        a->shape[a->rank++] = shape[r->by_columns ? rank - 1 - i : i];
    release(r, space);
}

/* The library unpacks a whole chunk at a time, however little of it is used. */
static void check_storage(const reader *r, const raw_array *a, source *in, hid_t dataset)
{
    hsize_t chunk[H5S_MAX_RANK];
    hid_t properties = r->call.H5Dget_create_plist(dataset);
    H5D_layout_t layout = r->call.H5Pget_layout(properties);
    if (layout == H5D_VIRTUAL || r->call.H5Pget_external_count(properties) > 0)
        source_complain(in, 0, "its values are kept in other files, which are not read");
    double bytes = (double)a->record_size;
    for (int i = layout == H5D_CHUNKED ? r->call.H5Pget_chunk(properties, H5S_MAX_RANK, chunk) : 0; i > 0;
         i--)
        bytes *= (double)chunk[i - 1];
    if (bytes > (double)(in->limit_mib << 20))
        source_complain(in, 0, "its chunks are larger than the limit of %zu MiB", in->limit_mib);
    release(r, properties);
}

static void load(table *t, size_t place, void *data)
{
    const reader *r = data;
    source *in = t->in;
    hid_t dataset = r->call.H5Oopen(r->file, string_list_at(&r->set->names, place), H5P_DEFAULT);
    hid_t stored = r->call.H5Dget_type(dataset), type = r->call.H5Tget_native_type(stored, H5T_DIR_ASCEND);
    raw_array a = {0};
    describe_shape(r, &a, in, dataset);
    describe_type(r, &a, t, type);
    check_storage(r, &a, in, dataset);
    size_t size = in->status ? 0 : raw_array_measure(&a, t);
    void *bytes = source_unpack(in, (double)size) ? NULL : calloc(size + 1, 1);
    if (!source_check(in, !bytes)) {
        if (r->call.H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) < 0)
            source_complain(in, 0, "it is damaged, or packed by a filter that the HDF5 library lacks");
        else
            raw_array_add_rows(&a, t, bytes);
    }
    free(bytes);
    release(r, type);
    release(r, stored);
    release(r, dataset);
}

/* A file on disk is left there. Anything else is opened as an image in memory, under a name that no file has.
 */
static hid_t open_file(const reader *r, source *in)
{
    enum { IMAGE_COPIES = 3 };
    if (in->path)
        return r->call.H5Fopen(in->path, READ_ONLY, H5P_DEFAULT);
    size_t size = source_take_all(in);
    source_check_memory(in, IMAGE_COPIES * (double)size);
    char name[48];
    snprintf(name, sizeof name, "/dev/null/%p", (void *)in);
    hid_t access = r->call.H5Pcreate(*r->call.H5P_CLS_FILE_ACCESS_ID_g);
    bool is_ready = !in->status && r->call.H5Pset_fapl_core(access, size, false) >= 0 &&
                    r->call.H5Pset_file_image(access, (void *)source_here(in), size) >= 0;
    hid_t file = is_ready ? r->call.H5Fopen(name, READ_ONLY, access) : -1;
    release(r, access);
    return file;
}

void hdf5_read(array_set *set)
{
    static const char *const names[] = {SYMBOLS(NAME_SYMBOL) NULL};
    source *in = set->in;
    reader r = {.set = set};
    r.by_columns = source_starts_with(in, "MATLAB") || source_starts_with(in, "Julia") ||
                   source_starts_with(in, "HDF5-based Julia");
    if (!optional_library_load(&r.call, names, SPINREF_HDF5_LIBRARY, "HDF5", in))
        return;
    /* The library prints its errors unless told not to, and our caller may be using it too. */
    H5E_auto2_t printer = NULL;
    void *printer_data = NULL;
    r.call.H5open();
    r.call.H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    r.call.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    r.file = open_file(&r, in);
    if (r.file < 0 || r.call.VISIT_LINKS(r.file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &r) < 0)
        source_complain(in, 0, "the HDF5 file is damaged, cut short, or still open for writing");
    array_set_load(set, load, &r);
    release(&r, r.file);
    r.call.H5Eset_auto2(H5E_DEFAULT, printer, printer_data);
}

#else

void hdf5_read(array_set *set)
{
    source_complain(
        set->in, 0,
        "this is an HDF5 file, and spinref was built without HDF5: save the values as CSV or .npy");
}

#endif
