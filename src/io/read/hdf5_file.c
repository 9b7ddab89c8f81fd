/* The arrays of an HDF5 file, also from Octave and Julia. netCDF-4 and MATLAB 7.3 have conventions of their
   own, so their files are vetted here and read by their own libraries. */
#include "io/read/formats.h"

#ifdef SPINREF_HDF5_LIBRARY

#include <string.h>

#include "io/read/hdf5_dataset.h"
#include "io/read/octave.h"

/* H5F_ACC_RDONLY is a macro that calls the library, which is not linked. */
enum { READ_ONLY = 0 };

/* Julia lists the dimensions backwards, as do the programs that imitate MATLAB in ways that matio rejects. */
typedef enum { PLAIN, BACKWARDS, OCTAVE, NETCDF, MATLAB } writer;

typedef struct {
    hdf5_library call;
    array_set *set;
    hid_t file;
    writer writer;
    string_list paths; /* of the dataset of each array that is listed */
    const char *path;  /* of the object in hand */
    text name;
    bool is_partial; /* whether some object lies in another file, or cannot be opened */
} reader;

static herr_t note_attribute(hid_t object, const char *name, const H5A_info_t *facts, void *data)
{
    (void)facts;
    reader *r = data;
    if (r->writer == PLAIN &&
        is_listed(name, "_NCProperties _Netcdf4Dimid _Netcdf4Coordinates _FillValue scale_factor add_offset"))
        r->writer = NETCDF;
    if (strcmp(name, "pandas_type") == 0)
        r->set->advice = "pandas' to_hdf wrote this, in a layout of its own: write the frame with to_csv";
    const hid_t attribute = r->call.H5Aopen(object, name, H5P_DEFAULT), type = r->call.H5Aget_type(attribute);
    const H5T_class_t class = r->call.H5Tget_class(type);
    if (r->writer == MATLAB && strcmp(name, "MATLAB_class") == 0 &&
        r->call.H5Tget_strpad(type) != H5T_STR_NULLTERM)
        r->writer = BACKWARDS;
    hdf5_release(&r->call, type);
    hdf5_release(&r->call, attribute);
    if ((class != H5T_FLOAT && class != H5T_INTEGER) || r->writer == OCTAVE ||
        strncmp(name, "MATLAB_", 7) == 0 || is_listed(name, "NROWS transposed"))
        return 0;
    text_reset(&r->name);
    text_format(&r->name, "%s%s%s", r->path, *r->path ? "/" : "", name);
    array_set_pass_over(r->set, "the attribute", text_string(&r->name));
    return 0;
}

static void note_attributes(reader *r, hid_t object, const char *path)
{
    r->path = path;
    r->call.H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, note_attribute, r);
}

static void load_path(const reader *r, table *t, const char *path)
{
    const hid_t dataset = r->call.H5Oopen(r->file, path, H5P_DEFAULT);
    if (dataset < 0)
        source_complain(t->in, 0,
                        "HDF5 %d.%d cannot open it, so it is damaged or in a newer format: save it with "
                        "libver='earliest'",
                        H5_VERS_MAJOR, H5_VERS_MINOR);
    else
        hdf5_load_dataset(&r->call, t, dataset, r->writer != PLAIN);
    hdf5_release(&r->call, dataset);
}

/* Octave makes each variable a group with a "type" and a "value", and the value of a struct holds more. */
static void list_octave_variable(reader *r, hid_t object, const char *group)
{
    text_reset(&r->name);
    for (const char *c = group; *c; c += strncmp(c, "/value/", 7) == 0 ? 7 : 1)
        text_add_bytes(&r->name, c, 1);
    const char *name = text_string(&r->name);
    table type = {.in = r->set->in, .kind = r->set->kind};
    text path = {0};
    text_format(&path, "%s/type", group);
    load_path(r, &type, text_string(&path));
    text_reset(&path);
    text_format(&path, "%s/value", group);
    const bool is_in_cell = strstr(name, "/_") != NULL;
    if (!source_check(type.in, path.failed || r->name.failed) && !is_in_cell) {
        if (r->call.H5Aexists(object, "OCTAVE_EMPTY_MATRIX") > 0)
            array_set_skip(r->set, name, "empty");
        else if (octave_list(r->set, name, table_cell(&type, 0, 0)))
            string_list_add(&r->paths, path.data);
    }
    table_clear(&type);
    text_clear(&path);
}

/* MATLAB and Julia keep their own affairs under # and _. An object that cannot be opened is listed, so that
   it is either refused or reported. */
static herr_t visit(hid_t group, const char *path, const link_facts *link, void *data)
{
    reader *r = data;
    if (link->type != H5L_TYPE_HARD) {
        r->is_partial |= link->type != H5L_TYPE_SOFT;
        array_set_pass_over(r->set, "the link", path);
        return 0;
    }
    if (*path == '#' || strncmp(path, "_types/", 7) == 0 || strncmp(path, "_creator/", 9) == 0)
        return 0;
    const hid_t object = r->call.H5Oopen(group, path, H5P_DEFAULT);
    r->is_partial |= object < 0;
    if (r->call.H5Aexists(object, "OCTAVE_NEW_FORMAT") > 0) {
        r->writer = OCTAVE;
        list_octave_variable(r, object, path);
    } else if (r->call.H5Aexists(object, "MATLAB_empty") > 0) {
        array_set_skip(r->set, path, "empty");
    } else if (object < 0 || (r->call.H5Iget_type(object) == H5I_DATASET && r->writer != OCTAVE)) {
        array_set_list(r->set, path);
        string_list_add(&r->paths, path);
    }
    note_attributes(r, object, path);
    hdf5_release(&r->call, object);
    return r->set->in->status ? -1 : 0;
}

static void load(table *t, size_t place, void *data)
{
    const reader *r = data;
    load_path(r, t, string_list_at(&r->paths, place));
    if (r->writer == OCTAVE && !t->in->status && strcmp(string_list_at(&t->names, 0), "base") == 0)
        octave_expand_range(t);
}

static void vet(const char *name, void *data)
{
    const reader *r = data;
    const hid_t dataset = r->call.H5Oopen(r->file, name, H5P_DEFAULT);
    if (r->call.H5Iget_type(dataset) == H5I_DATASET)
        hdf5_check_storage(&r->call, r->set->in, dataset);
    hdf5_release(&r->call, dataset);
}

static void hand_on(reader *r)
{
    array_set *set = r->set;
    if (r->is_partial)
        source_complain(set->in, 0, "a part of it lies in another file, or cannot be opened by HDF5 %d.%d",
                        H5_VERS_MAJOR, H5_VERS_MINOR);
    string_list_reset(&set->names);
    name_list_clear(&set->others);
    set->vet = vet;
    set->vet_data = r;
    optional_library_unlock(); /* their readers take the lock themselves, and vet under it */
    if (!set->in->status)
        (r->writer == MATLAB ? matlab_read : netcdf_read)(set);
    optional_library_lock();
    set->vet = NULL;
    set->vet_data = NULL;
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
    hdf5_release(&r->call, access);
    return file;
}

static writer writer_by_header(source *in)
{
    enum { BYTE_ORDER_MARK = 126 };
    if (source_starts_with(in, "MATLAB"))
        return source_has_at(in, BYTE_ORDER_MARK, "IM") || source_has_at(in, BYTE_ORDER_MARK, "MI")
                   ? MATLAB
                   : BACKWARDS;
    return source_starts_with(in, "Julia") || source_starts_with(in, "HDF5-based Julia") ? BACKWARDS : PLAIN;
}

void hdf5_read(array_set *set)
{
    static const char *const names[] = {HDF5_SYMBOLS(NAME_SYMBOL) NULL};
    source *in = set->in;
    reader r = {.set = set, .writer = writer_by_header(in)};
    if (!optional_library_load(&r.call, names, SPINREF_HDF5_LIBRARY, "HDF5", in))
        return;
    if (!in->path)
        source_take_all(in); /* a slow pipe shall not hold up other jobs */
    optional_library_lock();
    /* The library prints its errors unless told not to, and our caller may be using it too. */
    H5E_auto2_t printer = NULL;
    void *printer_data = NULL;
    r.call.H5open();
    r.call.H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    r.call.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    r.file = open_file(&r, in);
    note_attributes(&r, r.file, "");
    if (r.file < 0 || r.call.VISIT_LINKS(r.file, H5_INDEX_NAME, H5_ITER_INC, visit, &r) < 0)
        source_complain(
            in, 0, "the HDF5 file is damaged, cut short, still open for writing, or too new for HDF5 %d.%d",
            H5_VERS_MAJOR, H5_VERS_MINOR);
    source_check(in, r.paths.bytes.failed || r.name.failed);
    if (r.writer >= NETCDF)
        hand_on(&r);
    else
        array_set_load(set, load, &r);
    hdf5_release(&r.call, r.file);
    r.call.H5Eset_auto2(H5E_DEFAULT, printer, printer_data);
    optional_library_unlock();
    string_list_clear(&r.paths);
    text_clear(&r.name);
}

#else

void hdf5_read(array_set *set)
{
    source_complain(
        set->in, 0,
        "this is an HDF5 file, and spinref was built without HDF5: save the values as CSV or .npy");
}

#endif
