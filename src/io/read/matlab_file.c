/* MAT files of any version, through matio. The fields of a struct are named like the members of a group. */
#include "io/read/formats.h"

#ifdef SPINREF_MATIO_LIBRARY

#include <errno.h>
#include <math.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "io/read/optional_library.h"
#include "io/read/raw_array.h"

/* clang-format off */
#define SYMBOLS(X) \
    X(Mat_Open) X(Mat_Close) X(Mat_VarReadNextInfo) X(Mat_VarReadDataAll) X(Mat_VarFree) \
    X(Mat_SizeOfClass) X(Mat_VarGetNumberOfFields) X(Mat_VarGetStructFieldnames) X(Mat_VarGetStructFieldByIndex)
/* clang-format on */

enum { DEEPEST_STRUCT = 16, HEADER_4 = 20, HEADER_5 = 128, TAG = 8 };

static const char damaged[] = "the MAT file is damaged or cut short";

typedef struct {
    struct {
        SYMBOLS(DECLARE_SYMBOL)
    } call;
    array_set *set;
    mat_t *file;
    item_list variables,
        arrays; /* of matvar_t *: those at the top, which own the rest, and those that are listed */
} reader;

static matvar_t *variable_at(const item_list *list, size_t index)
{
    return ((matvar_t **)list->items)[index];
}

static uint32_t word_at(const unsigned char *bytes, bool big_endian)
{
    uint32_t word = 0;
    for (size_t i = 0; i < 4; i++)
        word = word << 8 | bytes[big_endian ? i : 3 - i];
    return word;
}

/* Five integers: the type, the shape, whether it is complex, and the length of the name. */
static double size_in_version_4(const unsigned char *frame)
{
    static const double item_sizes[10] = {8, 4, 4, 2, 2, 1};
    const bool big_endian = word_at(frame, false) > UINT16_MAX;
    if (word_at(frame, big_endian) / 1000 != big_endian) /* the type tells the byte order too */
        return HUGE_VAL;
    const double items = (double)word_at(frame + 4, big_endian) * word_at(frame + 8, big_endian) *
                         (word_at(frame + 12, big_endian) ? 2 : 1);
    return HEADER_4 + (double)word_at(frame + 16, big_endian) +
           items * item_sizes[word_at(frame, big_endian) / 10 % 10];
}

/* matio unpacks cells and structs just to list them, so they count towards the limits. */
static double size_in_version_5(source *in, const unsigned char *frame, size_t room, bool big_endian)
{
    enum { FLAGS = 2 * TAG };
    unsigned char opening[FLAGS + 4] = {0};
    if (word_at(frame, big_endian) == MAT_T_COMPRESSED)
        uncompress(opening, &(uLongf){sizeof opening}, frame + TAG, room - TAG);
    const uint32_t class = word_at(opening + FLAGS, big_endian) & 0xff;
    if (class == MAT_C_CELL || class == MAT_C_STRUCT) {
        enum { WIDENING = 8 }; /* doubles may be stored as bytes */
        source_unpack(in, word_at(opening + 4, big_endian));
        source_check_more(in, WIDENING * (double)in->bytes_unpacked);
    }
    return TAG + (double)word_at(frame + 4, big_endian);
}

/* matio ends its list in silence at a damaged variable, and trusts the lengths that it
finds. So the frames of the file are counted first. */
static size_t count_frames(source *in)
{
    const bool is_version_4 = !source_starts_with(in, "MATLAB");
    const size_t size = source_take_all(in);
    const unsigned char *bytes = (const unsigned char *)source_here(in);
    if (!is_version_4 && (size < HEADER_5 || (memcmp(bytes + HEADER_5 - 4, "\0\1IM", 4) != 0 &&
                                              memcmp(bytes + HEADER_5 - 4, "\1\0MI", 4) != 0)))
        source_complain(in, 0, "%s", damaged);
    size_t at = is_version_4 ? 0 : HEADER_5, count = 0;
    for (; at + (is_version_4 ? HEADER_4 : TAG) <= size && !in->status; count++) {
        const double length = is_version_4
                                  ? size_in_version_4(bytes + at)
                                  : size_in_version_5(in, bytes + at, size - at, bytes[HEADER_5 - 1] == 'I');
        at += (size_t)FLINT_MIN(length, (double)size + 1);
    }
    if (at != size)
        source_complain(in, 0, "%s", damaged);
    return count;
}

static const char *obstacle(const matvar_t *v)
{
    for (int i = 0; v->dims && i < v->rank; i++)
        if (!v->dims[i])
            return "empty";
    if (v->class_type == MAT_C_SPARSE)
        return "a sparse matrix, which full() would expand";
    const bool is_numeric = v->class_type >= MAT_C_DOUBLE && v->class_type <= MAT_C_UINT64 && v->dims &&
                            v->rank <= MOST_DIMENSIONS;
    return is_numeric ? NULL : "text, a cell array, or an object";
}

static bool is_one_struct(const matvar_t *v)
{
    return v->class_type == MAT_C_STRUCT && v->rank == 2 && v->dims && v->dims[0] == 1 && v->dims[1] == 1;
}

static void list_variable(reader *r, matvar_t *v, const char *name, int depth)
{
    if (!is_one_struct(v) || depth == DEEPEST_STRUCT) {
        if (obstacle(v)) {
            array_set_skip(r->set, name, obstacle(v));
        } else {
            array_set_list(r->set, name);
            item_list_add(&r->arrays, &v, sizeof(matvar_t *));
        }
        return;
    }
    char *const *fields = r->call.Mat_VarGetStructFieldnames(v);
    for (unsigned i = 0; fields && i < r->call.Mat_VarGetNumberOfFields(v) && !r->set->in->status; i++) {
        matvar_t *field = r->call.Mat_VarGetStructFieldByIndex(v, i, 0);
        text path = {0};
        text_format(&path, "%s/%s", name, fields[i] ? fields[i] : "");
        if (!field)
            source_complain(r->set->in, 0, "%s", damaged);
        else if (!source_check(r->set->in, path.failed))
            list_variable(r, field, path.data, depth + 1);
        text_clear(&path);
    }
}

static void add_value(table *t, size_t place, const void *data)
{
    const matvar_t *v = data;
    const enum matio_classes class = v->class_type;
    item_type type = {.kind = 'u', .big_endian = NATIVE_IS_BIG_ENDIAN, .size = (size_t)v->data_size};
    if (class == MAT_C_DOUBLE || class == MAT_C_SINGLE)
        type.kind = 'f';
    else if (class == MAT_C_INT8 || class == MAT_C_INT16 || class == MAT_C_INT32 || class == MAT_C_INT64)
        type.kind = 'i';
    const mat_complex_split_t parts =
        v->isComplex ? *(mat_complex_split_t *)v->data : (mat_complex_split_t){v->data, NULL};
    const size_t offset = place * type.size;
    raw_item_add(t, &type, (char *)parts.Re + offset, parts.Im ? (char *)parts.Im + offset : NULL);
}

static void load(table *t, size_t place, void *data)
{
    const reader *r = data;
    matvar_t *v = variable_at(&r->arrays, place);
    const size_t item_size = r->call.Mat_SizeOfClass((int)v->class_type), parts = v->isComplex ? 2 : 1;
    raw_array a = {
        .field_count = 1, .record_size = parts * item_size, .rank = (size_t)v->rank, .by_columns = true};
    memcpy(a.shape, v->dims, a.rank * sizeof *a.shape);
    const size_t size = raw_array_measure(&a, t);
    if (source_unpack(t->in, (double)size))
        return;
    if (r->call.Mat_VarReadDataAll(r->file, v) || !v->data || (size_t)v->data_size != item_size ||
        parts * v->nbytes < size)
        source_complain(t->in, 0, "%s", damaged);
    else
        raw_array_visit(&a, t, add_value, v);
}

/* matio reads only from a path. What is not on disk goes to a temporary file, which is removed once it is
 * open. */
static mat_t *open_file(const reader *r, source *in)
{
    if (in->path)
        return r->call.Mat_Open(in->path, MAT_ACC_RDONLY);
    const char *folder = secure_getenv("TMPDIR");
    text path = {0};
    text_format(&path, "%s/spinref-XXXXXX", folder && *folder ? folder : "/tmp");
    const size_t size = source_take_all(in);
    const int descriptor = source_check(in, path.failed) ? -1 : mkstemp(path.data);
    if (descriptor < 0 || write(descriptor, source_here(in), size) != (ssize_t)size)
        source_complain(in, 0, "a MAT file must be on disk, and no temporary copy can be made: %s",
                        strerror(errno));
    mat_t *file = in->status ? NULL : r->call.Mat_Open(path.data, MAT_ACC_RDONLY);
    if (descriptor >= 0) {
        close(descriptor);
        unlink(path.data);
    }
    text_clear(&path);
    return file;
}

static void read_file(reader *r, size_t frames)
{
    source *in = r->set->in;
    size_t count = 0;
    for (matvar_t *v = NULL; !in->status && (v = r->call.Mat_VarReadNextInfo(r->file));) {
        item_list_add(&r->variables, &v, sizeof(matvar_t *));
        count += !r->variables.failed;
        if (v->name && *v->name) /* MATLAB keeps the data of its objects in a variable without one */
            list_variable(r, v, v->name, 0);
        source_check(in, r->variables.failed || r->arrays.failed);
    }
    if (count < frames)
        source_complain(in, 0, "%s, or matio cannot read its variable number %zu", damaged, count + 1);
    array_set_load(r->set, load, r);
    for (size_t i = 0; i < count; i++)
        r->call.Mat_VarFree(variable_at(&r->variables, i));
}

void matlab_read(array_set *set)
{
    static const char *const names[] = {SYMBOLS(NAME_SYMBOL) NULL};
    reader r = {.set = set};
    const bool is_hdf5 = set->vet != NULL;
    const size_t frames = is_hdf5 ? 0 : count_frames(set->in);
    if (set->in->status ||
        !optional_library_load(&r.call, names, SPINREF_MATIO_LIBRARY, "a MAT file", set->in))
        return;
    optional_library_lock();
    r.file = open_file(&r, set->in);
    if (r.file) {
        read_file(&r, frames);
        r.call.Mat_Close(r.file);
    } else {
        source_complain(set->in, 0, "%s", damaged);
    }
    optional_library_unlock();
    item_list_clear(&r.variables);
    item_list_clear(&r.arrays);
}

#else

void matlab_read(array_set *set)
{
    source_complain(set->in, 0,
                    "this is a MAT file, and spinref was built without matio: save the values with -ascii");
}

#endif
