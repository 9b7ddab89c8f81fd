/* NumPy's .npy: a number, an array with up to three axes, or a vector of records. */
#include <stdlib.h>
#include <string.h>

#include "io/read/formats.h"
#include "io/read/raw_array.h"

enum { LONGEST_HEADER = 1 << 16 };

/* The header is a Python literal, so small that a few helpers read it. */
static bool take(const char **c, const char *word)
{
    *c += strspn(*c, " ");
    bool found = strncmp(*c, word, strlen(word)) == 0;
    *c += found ? strlen(word) : 0;
    return found;
}

static bool take_count(const char **c, size_t *count)
{
    *c += strspn(*c, " ");
    size_t length = strspn(*c, "0123456789");
    if (!length || length > 12)
        return false;
    *count = strtoul(*c, NULL, 10);
    *c += length;
    return true;
}

static const char *after_key(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    return found ? found + strlen(key) : "";
}

/* Python puts a string in double quotes if it holds a single one, as t' does. */
static bool take_string(const char **c, const char **start, size_t *length)
{
    if (!take(c, "'") && !take(c, "\""))
        return false;
    char quote = (*c)[-1];
    for (*start = *c; **c && **c != quote; (*c)++)
        *c += **c == '\\' && (*c)[1];
    *length = (size_t)(*c - *start);
    return **c && *(*c)++;
}

/* Bytes of the kind V are padding, or fields that were not selected. */
static bool take_type(raw_array *a, source *in, const char **c, bool *is_padding)
{
    const char *code = NULL;
    size_t length = 0, count = 0;
    if (!take_string(c, &code, &length) || length < 2 || !strchr("<>|", *code))
        return false;
    item_type type = {.big_endian = *code == '>', .kind = code[1], .offset = a->record_size};
    code += 2;
    take_count(&code, &count);
    type.size = type.kind == 'U' ? 4 * count : count;
    a->record_size += type.size;
    *is_padding = type.kind == 'V';
    if (type.kind == 'O')
        source_complain(in, 0, "it holds pickled Python objects: save numbers, as by a.astype(float)");
    else if (!*is_padding)
        raw_array_add_field(a, in, type);
    return true;
}

static bool parse_types(raw_array *a, table *t, const char *c)
{
    bool is_padding = false;
    if (!take(&c, "["))
        return take_type(a, t->in, &c, &is_padding);
    while (take(&c, "(")) {
        const char *name = NULL;
        size_t length = 0;
        if (!take_string(&c, &name, &length) || !take(&c, ","))
            return false;
        if (take(&c, "[") || (take_type(a, t->in, &c, &is_padding) && take(&c, ",")))
            source_complain(t->in, 0, "its field '%.*s' holds several values: give each a field of its own",
                            (int)FLINT_MIN(length, 60), name);
        if (!take(&c, ")"))
            return false;
        if (!is_padding)
            string_list_add_bytes(&t->names, name, length);
        take(&c, ",");
    }
    return take(&c, "]");
}

static bool parse_shape(raw_array *a, const char *c)
{
    if (!take(&c, "("))
        return false;
    for (; a->rank < MOST_DIMENSIONS && take_count(&c, a->shape + a->rank); a->rank++)
        take(&c, ",");
    return take(&c, ")");
}

static void parse_header(raw_array *a, table *t, char *header)
{
    for (char *c = header; *c; c++)
        if ((unsigned char)*c > '~')
            *c = '?';
    const char *order = after_key(header, "'fortran_order':");
    a->by_columns = take(&order, "True");
    if ((!a->by_columns && !take(&order, "False")) || !parse_types(a, t, after_key(header, "'descr':")) ||
        !parse_shape(a, after_key(header, "'shape':")))
        source_complain(t->in, 0, "the .npy header is damaged");
    if (!a->field_count)
        source_complain(t->in, 0, "it holds no numbers");
}

/* Returns where the numbers begin. */
static size_t read_header(raw_array *a, table *t, const char *bytes, size_t size)
{
    enum { SHORTEST = 12 };
    int version = size >= SHORTEST && memcmp(bytes, NPY_SIGNATURE, 6) == 0 ? bytes[6] : 0;
    size_t start = version == 1 ? 10 : 12, length = 0;
    for (size_t i = start; version && i-- > 8;)
        length = length << 8 | (unsigned char)bytes[i];
    if (version < 1 || version > 3 || length > LONGEST_HEADER || start + length > size) {
        source_complain(t->in, 0, "the .npy header is damaged, or of a version after 3");
        return 0;
    }
    char *header = strndup(bytes + start, length);
    if (!source_check(t->in, !header) && header)
        parse_header(a, t, header);
    free(header);
    return start + length;
}

void table_read_npy(table *t, const char *bytes, size_t size)
{
    raw_array a = {0};
    size_t start = read_header(&a, t, bytes, size);
    size_t end = t->in->status ? 0 : start + raw_array_measure(&a, t);
    if (end > size)
        source_complain(t->in, 0, "the array is cut short");
    if (end < size)
        source_complain(t->in, 0, "more follows the array: save one array to a file, or several by np.savez");
    if (!t->in->status)
        raw_array_add_rows(&a, t, bytes + start);
}
