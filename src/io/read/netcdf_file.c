/* netCDF of any version, through libnetcdf, with the CF conventions for missing and packed values. */
#include "io/read/formats.h"

#ifdef SPINREF_NETCDF_LIBRARY

#include <math.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "io/read/optional_library.h"
#include "io/read/raw_array.h"

/* clang-format off */
#define SYMBOLS(X) \
    X(nc_open_mem) X(nc_close) X(nc_strerror) X(nc_inq_grps) X(nc_inq_grpname) X(nc_inq_nvars) X(nc_inq_dim) \
    X(nc_inq_varname) X(nc_inq_vartype) X(nc_inq_varndims) X(nc_inq_vardimid) X(nc_inq_varnatts) \
     X(nc_inq_attname) X(nc_inq_att) X(nc_get_att_double) X(nc_get_att_text) \
    X(nc_get_var_double)
/* clang-format on */

enum { DEEPEST_GROUP = 16, MOST_MARKS = 8, PADDING = 1 << 13 };

typedef struct {
    int group, id;
} variable;

typedef struct {
    struct {
        SYMBOLS(DECLARE_SYMBOL)
    } call;
    array_set *set;
    item_list variables; /* one for each array that is listed */
    char *padding;       /* after a classic file, or NULL */
} reader;

/* Records a failure of the library. */
static bool succeeds(const reader *r, int code)
{
    if (code != NC_NOERR)
        source_complain(r->set->in, 0, "the netCDF file is damaged or cut short (libnetcdf: %s)",
                        r->call.nc_strerror(code));
    return !r->set->in->status;
}

static bool is_numeric(nc_type type)
{
    return type >= NC_BYTE && type <= NC_UINT64 && type != NC_CHAR;
}

static void note_attributes(const reader *r, variable v, const char *owner)
{
    int count = 0;
    succeeds(r, r->call.nc_inq_varnatts(v.group, v.id, &count));
    for (int i = 0; i < count; i++) {
        char name[NC_MAX_NAME + 1], path[2 * sizeof name];
        nc_type type = NC_NAT;
        if (!succeeds(r, r->call.nc_inq_attname(v.group, v.id, i, name)) ||
            !succeeds(r, r->call.nc_inq_att(v.group, v.id, name, &type, NULL)))
            return;
        snprintf(path, sizeof path, "%.*s%s%s", NC_MAX_NAME, owner, *owner ? "/" : "", name);
        if (is_numeric(type) && *name != '_' && !is_listed(name, "scale_factor add_offset missing_value"))
            array_set_pass_over(r->set, "the attribute", path);
    }
}

static void list_variable(reader *r, variable v, const char *group)
{
    char name[NC_MAX_NAME + 1] = "";
    nc_type type = NC_NAT;
    text path = {0};
    succeeds(r, r->call.nc_inq_varname(v.group, v.id, name));
    succeeds(r, r->call.nc_inq_vartype(v.group, v.id, &type));
    text_format(&path, "%s%s%s", group, *group ? "/" : "", name);
    if (is_numeric(type)) {
        array_set_list(r->set, text_string(&path));
        item_list_add(&r->variables, &v, sizeof v);
    } else {
        array_set_skip(r->set, text_string(&path), "text or a type of the file's own");
    }
    note_attributes(r, v, text_string(&path));
    source_check(r->set->in, path.failed || r->variables.failed);
    text_clear(&path);
}

static void list_group(reader *r, int group, const char *path, int depth)
{
    source *in = r->set->in;
    int variables = 0, count = 0;
    if (depth > DEEPEST_GROUP)
        source_complain(in, 0, "its groups are nested deeper than the limit of %d", DEEPEST_GROUP);
    note_attributes(r, (variable){group, NC_GLOBAL}, path);
    succeeds(r, r->call.nc_inq_nvars(group, &variables));
    for (int id = 0; id < variables && !in->status; id++)
        list_variable(r, (variable){group, id}, path);
    int *inner = succeeds(r, r->call.nc_inq_grps(group, &count, NULL))
                     ? calloc((size_t)count + 1, sizeof *inner)
                     : NULL;
    if (!source_check(in, !inner) && inner)
        succeeds(r, r->call.nc_inq_grps(group, NULL, inner));
    for (int i = 0; inner && i < count && !in->status; i++) {
        char name[NC_MAX_NAME + 1] = "";
        text longer = {0};
        succeeds(r, r->call.nc_inq_grpname(inner[i], name));
        text_format(&longer, "%s%s%s", path, *path ? "/" : "", name);
        if (!source_check(in, longer.failed))
            list_group(r, inner[i], longer.data, depth + 1);
        text_clear(&longer);
    }
    free(inner);
}

static void describe_shape(const reader *r, variable v, raw_array *a, table *t)
{
    int rank = 0, dimensions[MOST_DIMENSIONS];
    if (succeeds(r, r->call.nc_inq_varndims(v.group, v.id, &rank)) && rank > MOST_DIMENSIONS)
        source_complain(t->in, 0, "it has %d axes, and at most three are read", rank);
    if (t->in->status || !succeeds(r, r->call.nc_inq_vardimid(v.group, v.id, dimensions)))
        return;
    for (int i = 0; i < rank; i++) {
        char name[NC_MAX_NAME + 1] = "";
        succeeds(r, r->call.nc_inq_dim(v.group, dimensions[i], name, a->shape + a->rank++));
        string_list_add(&t->axes, name);
    }
}

/* What the stored numbers stand for. */
typedef struct {
    const double *stored;
    nc_type type, packing; /* of the variable, and of its scale and offset or else NC_NAT */
    double scale, offset;
    double wrap;                  /* to add to a negative integer that is meant to be unsigned */
    double marks[MOST_MARKS + 1]; /* of missing values */
    size_t mark_count;
} coding;

/* Returns how many numbers the attribute has, if it exists. */
static size_t read_attribute(const reader *r, variable v, const char *name, double *values, size_t most,
                             nc_type *type)
{
    size_t count = 0;
    if (r->call.nc_inq_att(v.group, v.id, name, type, &count) != NC_NOERR)
        return 0;
    if (count > most || r->call.nc_get_att_double(v.group, v.id, name, values) != NC_NOERR)
        source_complain(r->set->in, 0, "its attribute %s should be a number", name);
    return r->set->in->status ? 0 : count;
}

static bool is_unsigned(const reader *r, variable v)
{
    char word[8] = "";
    size_t length = 0;
    return r->call.nc_inq_att(v.group, v.id, "_Unsigned", NULL, &length) == NC_NOERR &&
           length < sizeof word && r->call.nc_get_att_text(v.group, v.id, "_Unsigned", word) == NC_NOERR &&
           lower_case(*word) == 't';
}

static coding coding_of(const reader *r, variable v)
{
    /* What the library leaves where nothing was written. Bytes have no such mark. */
    static const double unwritten[NC_UINT64 + 1] = {[NC_BYTE] = NAN,
                                                    [NC_UBYTE] = NAN,
                                                    [NC_SHORT] = NC_FILL_SHORT,
                                                    [NC_USHORT] = NC_FILL_USHORT,
                                                    [NC_INT] = NC_FILL_INT,
                                                    [NC_UINT] = NC_FILL_UINT,
                                                    [NC_INT64] = (double)NC_FILL_INT64,
                                                    [NC_UINT64] = (double)NC_FILL_UINT64,
                                                    [NC_FLOAT] = NC_FILL_FLOAT,
                                                    [NC_DOUBLE] = NC_FILL_DOUBLE};
    coding c = {.scale = 1};
    succeeds(r, r->call.nc_inq_vartype(v.group, v.id, &c.type));
    read_attribute(r, v, "add_offset", &c.offset, 1, &c.packing);
    read_attribute(r, v, "scale_factor", &c.scale, 1, &c.packing);
    c.marks[0] = unwritten[c.type];
    read_attribute(r, v, "_FillValue", c.marks, 1, NULL);
    c.mark_count = 1 + read_attribute(r, v, "missing_value", c.marks + 1, MOST_MARKS, NULL);
    if (is_unsigned(r, v))
        c.wrap = c.type == NC_BYTE ? 0x1p8 : c.type == NC_SHORT ? 0x1p16 : c.type == NC_INT ? 0x1p32 : 0;
    return c;
}

/* Packed values are worked out in the type of their scale, as the conventions ask. */
static void add_value(table *t, size_t place, const void *data)
{
    const coding *c = data;
    double value = c->stored[place];
    for (size_t i = 0; i < c->mark_count; i++)
        value = value == c->marks[i] || (c->type == NC_FLOAT && value == (float)c->marks[i]) ? NAN : value;
    if (c->type >= NC_INT64 && fabs(value) >= 0x1p53)
        source_complain(t->in, 0, "it holds an integer too large for a double");
    value += value < 0 ? c->wrap : 0;
    if (c->packing == NC_FLOAT && c->type != NC_DOUBLE)
        value = (float)value * (float)c->scale + (float)c->offset;
    else if (c->packing != NC_NAT)
        value = value * c->scale + c->offset;
    raw_item_add(t, &(item_type){.kind = 'f', .big_endian = NATIVE_IS_BIG_ENDIAN, .size = sizeof value},
                 &value, NULL);
}

/* The library reads a classic header in blocks that may run past the end of the file, hence the padding.
   Values that change with it are not in the file. */
static bool read_values(const reader *r, variable v, double *values, size_t size)
{
    if (!succeeds(r, r->call.nc_get_var_double(v.group, v.id, values)) || !r->padding)
        return !r->set->in->status;
    const uLong sum = crc32_z(0, (const Bytef *)values, size);
    memset(r->padding, 1, PADDING);
    succeeds(r, r->call.nc_get_var_double(v.group, v.id, values));
    memset(r->padding, 0, PADDING);
    if (crc32_z(0, (const Bytef *)values, size) != sum)
        source_complain(r->set->in, 0, "the netCDF file is cut short");
    return !r->set->in->status;
}

static void load(table *t, size_t place, void *data)
{
    const reader *r = data;
    const variable v = ((const variable *)r->variables.items)[place];
    raw_array a = {.field_count = 1, .record_size = sizeof(double)};
    describe_shape(r, v, &a, t);
    coding c = coding_of(r, v);
    const size_t size = t->in->status ? 0 : raw_array_measure(&a, t);
    double *stored =
        source_unpack(t->in, (double)size) ? NULL : calloc(size / sizeof *stored + 1, sizeof *stored);
    c.stored = stored;
    if (!source_check(t->in, !stored) && read_values(r, v, stored, size))
        raw_array_visit(&a, t, add_value, &c);
    free(stored);
}

/* The library gets the bytes and not the path, which it might take for a URL, and from which it would read
 * zeros if the file is cut short. */
void netcdf_read(array_set *set)
{
    static const char *const names[] = {SYMBOLS(NAME_SYMBOL) NULL};
    source *in = set->in;
    reader r = {.set = set};
    size_t size = source_take_all(in);
    if (source_starts_with(in, "CDF")) {
        static const char zeros[PADDING];
        text_add_bytes(&in->window, zeros, PADDING);
        r.padding = in->window.data + in->position + size;
        size += PADDING;
    }
    if (source_check(in, in->window.failed) ||
        !optional_library_load(&r.call, names, SPINREF_NETCDF_LIBRARY, "netCDF", in))
        return;
    int file = 0;
    optional_library_lock();
    if (succeeds(&r,
                 r.call.nc_open_mem("/dev/null/memory", NC_NOWRITE, size, (void *)source_here(in), &file))) {
        list_group(&r, file, "", 0);
        array_set_load(set, load, &r);
        r.call.nc_close(file);
    }
    optional_library_unlock();
    item_list_clear(&r.variables);
}

#else

void netcdf_read(array_set *set)
{
    source_complain(
        set->in, 0,
        "this is a netCDF file, and spinref was built without libnetcdf: save the values as CSV or .npy");
}

#endif
