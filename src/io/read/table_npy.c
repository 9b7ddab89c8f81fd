/* NumPy's .npy: a vector, a matrix, or a vector of records. Each number becomes an exact numeral. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "io/read/table.h"

enum { LONGEST_HEADER = 1 << 16, MOST_FIELDS = 64, LONGEST_ITEM = 1024 };

typedef struct {
    char kind; /* 'f', 'i', 'u', 'S' or 'U' */
    bool big_endian;
    size_t size;
} item_type;

typedef struct {
    item_type fields[MOST_FIELDS];
    size_t field_count, record_size, shape[2];
    bool has_names, by_columns;
} array;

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

static bool take_type(array *a, const char **c)
{
    if (a->field_count == MOST_FIELDS || !take(c, "'") || !**c || !strchr("<>|", **c) || !(*c)[1])
        return false;
    item_type *type = a->fields + a->field_count++;
    *type = (item_type){.big_endian = **c == '>', .kind = (*c)[1]};
    *c += 2;
    if (!take_count(c, &type->size) || !take(c, "'"))
        return false;
    size_t size = type->size *= type->kind == 'U' ? 4 : 1;
    a->record_size += size;
    if (type->kind == 'f')
        return size == 2 || size == 4 || size == 8 ||
               (size == 16 && (LDBL_MANT_DIG == 64 || LDBL_MANT_DIG == 113));
    return strchr("iuSU", type->kind) && size >= 1 && size <= (strchr("iu", type->kind) ? 8 : LONGEST_ITEM);
}

static bool parse_types(array *a, table *t, const char *c)
{
    a->has_names = take(&c, "[");
    if (!a->has_names)
        return take_type(a, &c);
    while (take(&c, "(") && take(&c, "'")) {
        size_t length = strcspn(c, "'");
        if (!t->names_are_given)
            cells_add(&t->names, c, length);
        c += length;
        if (!take(&c, "'") || !take(&c, ",") || !take_type(a, &c) || !take(&c, ")"))
            return false;
        take(&c, ",");
    }
    return a->field_count && take(&c, "]");
}

static bool parse_shape(array *a, const char *c)
{
    a->shape[1] = 1;
    if (!take(&c, "(") || !take_count(&c, a->shape) || !take(&c, ","))
        return false;
    if (!a->has_names && take_count(&c, a->shape + 1))
        take(&c, ",");
    return take(&c, ")");
}

static void parse_header(array *a, table *t, char *header)
{
    for (char *c = header; *c; c++)
        if ((unsigned char)*c > '~')
            *c = '?';
    const char *order = after_key(header, "'fortran_order':");
    a->by_columns = take(&order, "True");
    if (!a->by_columns && !take(&order, "False"))
        source_complain(t->in, 0, "the header of the .npy file is damaged");
    if (!parse_types(a, t, after_key(header, "'descr':")))
        source_complain(t->in, 0, "the array's type is not read: save real numbers, as by a.astype(float)");
    if (!parse_shape(a, after_key(header, "'shape':")))
        source_complain(t->in, 0, "the array is not a vector or a matrix: save a table with one value a row");
}

static bool read_header(array *a, table *t)
{
    source *in = t->in;
    int version = source_peek(in, 6);
    size_t start = version == 1 ? 10 : 12, length = 0;
    for (size_t i = start; i-- > 8;)
        length = length << 8 | (source_peek(in, i) & 0xff);
    if (version < 1 || version > 3 || length > LONGEST_HEADER || source_peek(in, start + length - 1) == EOF) {
        source_complain(in, 0, "the header of the .npy file is damaged, or of a version after 3");
        return false;
    }
    char *header = strndup(source_here(in) + start, length);
    if (!source_check(in, !header) && header)
        parse_header(a, t, header);
    free(header);
    source_skip(in, start + length);
    return !in->status;
}

/* The bits from `low` on, `count` of them. */
static void take_bits(fmpz_t part, const fmpz_t bits, ulong low, ulong count)
{
    fmpz_fdiv_q_2exp(part, bits, low);
    fmpz_fdiv_r_2exp(part, part, count);
}

/* IEEE 754 formats, and the x87's, which spells out its leading bit. Sixteen bytes are this machine's. */
static void add_float(text *cell, const fmpz_t bits, size_t size)
{
    bool is_x87 = size == 16 && LDBL_MANT_DIG == 64;
    ulong width = size == 2 ? 5 : size == 4 ? 8 : size == 8 ? 11 : 15;
    ulong places = is_x87 ? 63 : 8 * size - 1 - width;
    fmpz_t part;
    fmpz_init(part);
    take_bits(part, bits, places + is_x87, width);
    slong exponent = fmpz_get_si(part), bias = (WORD(1) << (width - 1)) - 1;
    take_bits(part, bits, 0, places);
    text_add(cell, fmpz_tstbit(bits, places + is_x87 + width) ? "-" : "");
    if (exponent == 2 * bias + 1) {
        text_add(cell, fmpz_is_zero(part) ? "inf" : "nan");
    } else {
        if (exponent)
            fmpz_setbit(part, places);
        char digits[32];
        text_format(cell, "0x%sp%ld", fmpz_get_str(digits, 16, part),
                    fmpz_is_zero(part) ? 0 : FLINT_MAX(exponent, 1) - bias - (slong)places);
    }
    fmpz_clear(part);
}

static void add_number(text *cell, const item_type *type, const unsigned char *bytes)
{
    bool negative = type->kind == 'i' && bytes[type->big_endian ? 0 : type->size - 1] > 0x7f;
    fmpz_t bits;
    fmpz_init_set_si(bits, negative ? -1 : 0);
    for (size_t i = 0; i < type->size; i++) {
        fmpz_mul_2exp(bits, bits, 8);
        fmpz_add_ui(bits, bits, bytes[type->big_endian ? i : type->size - 1 - i]);
    }
    if (type->kind == 'f')
        add_float(cell, bits, type->size);
    else
        text_add_fmpz(cell, bits);
    fmpz_clear(bits);
}

/* Names of observables are ASCII, so any other character may become '?'. */
static void add_word(text *cell, const item_type *type, const unsigned char *bytes)
{
    size_t step = type->kind == 'U' ? 4 : 1;
    for (size_t i = 0; i < type->size; i += step) {
        uint32_t code = 0;
        for (size_t k = 0; k < step; k++)
            code = code << 8 | bytes[i + (type->big_endian ? k : step - 1 - k)];
        if (code)
            text_format(cell, "%c", code >= ' ' && code <= '~' ? (char)code : '?');
    }
}

static void add_record(table *t, const array *a, const unsigned char *bytes, text *cell)
{
    for (const item_type *type = a->fields; type < a->fields + a->field_count; bytes += type++->size) {
        text_reset(cell);
        (strchr("SU", type->kind) ? add_word : add_number)(cell, type, bytes);
        cells_add(&t->cells, text_string(cell), cell->length);
    }
}

void table_read_npy(table *t)
{
    source *in = t->in;
    array a = {0};
    if (!read_header(&a, t) || !a.shape[0] || !a.shape[1])
        return;
    size_t rows = a.shape[0], columns = a.shape[1];
    if (FLINT_MAX(rows, columns) > t->kind->most_rows) {
        source_complain(in, 0, "the array has more %s than the limit of %zu",
                        rows > columns ? "rows" : "columns", t->kind->most_rows);
        return;
    }
    if ((double)rows * (double)columns * (double)a.record_size > (double)(in->limit_mib << 20)) {
        source_complain(in, 0, "the array is larger than the limit of %zu MiB", in->limit_mib);
        return;
    }
    size_t size = rows * columns * a.record_size;
    if (source_peek(in, size - 1) == EOF)
        source_complain(in, 0, "the .npy file is cut short");
    if (source_peek(in, size) != EOF)
        source_complain(in, 0, "more follows the array: save one array to a file");
    text cell = {0};
    for (size_t i = 0; i < rows && !source_check(in, cell.failed); i++) {
        for (size_t j = 0; j < columns; j++) {
            size_t index = a.by_columns ? j * rows + i : i * columns + j;
            add_record(t, &a, (const unsigned char *)source_here(in) + index * a.record_size, &cell);
        }
        table_end_row(t, 0);
    }
    source_check(in, cell.failed);
    text_clear(&cell);
}
