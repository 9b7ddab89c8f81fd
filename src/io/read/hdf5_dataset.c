#include "io/read/raw_array.h"

#ifdef SPINREF_HDF5_LIBRARY

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/machine.h"
#include "io/read/hdf5_dataset.h"

/* The type of both parts of HDF5 2's complex numbers, to be released. It is negative for any other type. */
static hid_t part_of_complex(const hdf5_library *call, hid_t type)
{
#if H5_VERS_MAJOR >= 2
    if (call->H5Tget_class(type) == H5T_COMPLEX)
        return call->H5Tget_super(type);
#endif
    (void)call, (void)type;
    return -1;
}

/* The bits that a float stores of its significand, or the most that any field of a record does. */
static size_t significand_bits(const hdf5_library *call, hid_t type)
{
    const hid_t part = part_of_complex(call, type);
    size_t bits = part >= 0 ? significand_bits(call, part) : 0;
    hdf5_release(call, part);
    const H5T_class_t class = call->H5Tget_class(type);
    if (class == H5T_FLOAT)
        call->H5Tget_fields(type, NULL, NULL, NULL, NULL, &bits);
    for (int i = class == H5T_COMPOUND ? call->H5Tget_nmembers(type) : 0; i > 0; i--) {
        const hid_t member = call->H5Tget_member_type(type, (unsigned)i - 1);
        const size_t own = call->H5Tget_class(member) == H5T_FLOAT ? significand_bits(call, member) : 0;
        bits = FLINT_MAX(bits, own);
        hdf5_release(call, member);
    }
    return bits;
}

static item_type item_of(const hdf5_library *call, hid_t type, size_t offset)
{
    item_type item = {.offset = offset, .size = call->H5Tget_size(type)};
    const hid_t part = part_of_complex(call, type);
    if (part >= 0) {
        item = item_of(call, part, offset);
        item.kind = item.kind == 'f' ? 'c' : 0;
        item.size *= 2;
        hdf5_release(call, part);
        return item;
    }
    const H5T_class_t class = call->H5Tget_class(type);
    const size_t bits = significand_bits(call, type);
    item.is_quadruple = item.size == 16 && bits == 112;
    const bool is_standard = item.size == 16 ? item.is_quadruple || bits == LDBL_MANT_DIG
                                             : bits == (item.size == 8   ? 52
                                                        : item.size == 4 ? 23
                                                                         : 10);
    if (class == H5T_FLOAT && is_standard)
        item.kind = 'f';
    else if (class == H5T_INTEGER || class == H5T_ENUM)
        item.kind = call->H5Tget_sign(type) == H5T_SGN_NONE ? 'u' : 'i';
    else if (class == H5T_STRING && call->H5Tis_variable_str(type) == 0)
        item.kind = 'S';
    item.big_endian = call->H5Tget_order(type) == H5T_ORDER_BE;
    return item;
}

/* HDF5 1 has no complex numbers, so writers make records of two fields. */
static bool is_complex(const raw_array *a, const string_list *names)
{
    const item_type *parts = a->fields;
    return a->field_count == 2 && is_listed(string_list_at(names, 0), "r re real") &&
           is_listed(string_list_at(names, 1), "i im imag") && parts[0].kind == 'f' && parts[1].kind == 'f' &&
           parts[1].size == parts[0].size && parts[1].offset == parts[0].offset + parts[0].size;
}

static void describe_type(const hdf5_library *call, raw_array *a, table *t, hid_t type)
{
    a->record_size = call->H5Tget_size(type);
    int members = call->H5Tget_class(type) == H5T_COMPOUND ? call->H5Tget_nmembers(type) : 0;
    if (members <= 0)
        raw_array_add_field(a, t->in, item_of(call, type, 0));
    for (unsigned i = 0; (int)i < members && !t->in->status; i++) {
        char *name = call->H5Tget_member_name(type, i);
        hid_t member = call->H5Tget_member_type(type, i);
        string_list_add(&t->names, name ? name : "");
        raw_array_add_field(a, t->in, item_of(call, member, call->H5Tget_member_offset(type, i)));
        call->H5free_memory(name);
        hdf5_release(call, member);
    }
    if (is_complex(a, &t->names)) {
        a->fields->kind = 'c';
        a->fields->size *= 2;
        a->field_count = 1;
        string_list_reset(&t->names);
    }
}

static void describe_shape(const hdf5_library *call, raw_array *a, source *in, hid_t dataset)
{
    hsize_t shape[H5S_MAX_RANK];
    hid_t space = call->H5Dget_space(dataset);
    int rank = call->H5Sget_simple_extent_dims(space, shape, NULL);
    if (rank < 0 || call->H5Sget_simple_extent_npoints(space) == 0)
        source_complain(in, 0, "it is %s", rank < 0 ? "damaged" : "empty");
    for (int i = 0; i < rank; i++)
        a->shape[a->rank++] = shape[a->by_columns ? rank - 1 - i : i];
    hdf5_release(call, space);
}

/* The library unpacks a whole chunk at a time, however little of it is used, and first maps all chunks. */
static void check_chunks(const hdf5_library *call, source *in, hid_t dataset, hid_t properties)
{
    enum { CHUNK_COPIES = 3, MAP_BYTES = 7 << 10 }; /* as measured with HDF5 1.10 */
    hsize_t chunk[H5S_MAX_RANK], shape[H5S_MAX_RANK];
    const hid_t type = call->H5Dget_type(dataset), space = call->H5Dget_space(dataset);
    const int rank = call->H5Sget_simple_extent_dims(space, shape, NULL);
    double bytes = (double)call->H5Tget_size(type), count = 1;
    for (int i = call->H5Pget_chunk(properties, H5S_MAX_RANK, chunk) == rank ? rank : 0; i > 0; i--) {
        bytes *= (double)chunk[i - 1];
        count *= ceil((double)shape[i - 1] / (double)chunk[i - 1]);
    }
    hdf5_release(call, space);
    hdf5_release(call, type);
    if (bytes > (double)(in->limit_mib << 20))
        source_complain(in, 0, "its chunks are larger than the limit of %zu MiB", in->limit_mib);
    const double needed = CHUNK_COPIES * bytes + MAP_BYTES * count;
    if (in->memory > 0 && needed + in->held > in->memory)
        source_complain(in, 0,
                        "its chunks, %.0f of %s, need more than the %s of memory that are left for it: store "
                        "it without chunks",
                        count, format_bytes(bytes).text, format_bytes(in->memory).text);
}

static void check_filters(const hdf5_library *call, source *in, hid_t properties)
{
    for (int i = 0; i < call->H5Pget_nfilters(properties); i++) {
        char name[48] = "";
        size_t parameters = 0;
        const H5Z_filter_t filter =
            call->H5Pget_filter2(properties, (unsigned)i, NULL, &parameters, NULL, sizeof name, name, NULL);
        if (filter >= 0 && call->H5Zfilter_avail(filter) == 0)
            source_complain(in, 0,
                            "it is packed by the filter %d (%s), which the HDF5 library lacks: save it "
                            "unpacked, or with gzip",
                            filter, name);
    }
}

void hdf5_check_storage(const hdf5_library *call, source *in, hid_t dataset)
{
    const hid_t properties = call->H5Dget_create_plist(dataset);
    const H5D_layout_t layout = call->H5Pget_layout(properties);
    if (layout == H5D_VIRTUAL || call->H5Pget_external_count(properties) > 0)
        source_complain(in, 0, "its values are kept in other files, which are not read");
    if (layout == H5D_CHUNKED)
        check_chunks(call, in, dataset, properties);
    hdf5_release(call, properties);
}

/* The library would round a wider float to this machine's long double, so that one is read as it is stored.
 */
static hid_t type_in_memory(const hdf5_library *call, hid_t dataset)
{
    const hid_t stored = call->H5Dget_type(dataset);
    if (significand_bits(call, stored) > LDBL_MANT_DIG)
        return stored;
    const hid_t native = call->H5Tget_native_type(stored, H5T_DIR_ASCEND);
    hdf5_release(call, stored);
    return native;
}

static void explain_failure(const hdf5_library *call, source *in, hid_t dataset)
{
    const hid_t properties = call->H5Dget_create_plist(dataset);
    check_filters(call, in, properties);
    hdf5_release(call, properties);
    source_complain(in, 0, "it is damaged");
}

void hdf5_load_dataset(const hdf5_library *call, table *t, hid_t dataset, bool by_columns)
{
    source *in = t->in;
    const hid_t type = type_in_memory(call, dataset);
    raw_array a = {.by_columns = by_columns};
    describe_shape(call, &a, in, dataset);
    describe_type(call, &a, t, type);
    const size_t size = in->status ? 0 : raw_array_measure(&a, t);
    hdf5_check_storage(call, in, dataset);
    void *bytes = source_unpack(in, (double)size) ? NULL : calloc(size + 1, 1);
    if (!source_check(in, !bytes)) {
        if (call->H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) < 0)
            explain_failure(call, in, dataset);
        else
            raw_array_add_rows(&a, t, bytes);
    }
    free(bytes);
    hdf5_release(call, type);
}

#endif
