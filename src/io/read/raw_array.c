#include "io/read/raw_array.h"

#include <float.h>
#include <string.h>

#include "base/numeral.h"

static bool is_float_size(size_t size)
{
    return size == 2 || size == 4 || size == 8 ||
           (size == 16 && (LDBL_MANT_DIG == 64 || LDBL_MANT_DIG == 113));
}

static bool is_readable(item_type type)
{
    enum { LONGEST_WORD = 1024 };
    if (type.kind == 'f' || type.kind == 'c')
        return type.kind == 'f' ? is_float_size(type.size)
                                : type.size % 2 == 0 && is_float_size(type.size / 2);
    return type.kind && strchr("iubSU", type.kind) && type.size >= 1 &&
           type.size <= (strchr("SU", type.kind) ? LONGEST_WORD : 8);
}

void raw_array_add_field(raw_array *a, source *in, item_type type)
{
    if (a->field_count == MOST_FIELDS)
        source_complain(in, 0, "its records have more fields than the limit of %d", MOST_FIELDS);
    else if (!is_readable(type))
        source_complain(in, 0, "it holds something other than numbers or short strings of a fixed length");
    else
        a->fields[a->field_count++] = type;
}

static void drop_short_axes(raw_array *a, table *t)
{
    string_list names = {0};
    size_t rank = 0;
    for (size_t i = 0; i < a->rank; i++) {
        if (a->shape[i] == 1 && (a->rank != 2 || t->names.count || t->axes.count))
            continue;
        a->shape[rank++] = a->shape[i];
        string_list_add(&names, string_list_at(&t->axes, i));
    }
    a->rank = rank;
    source_check(t->in, names.bytes.failed);
    string_list_clear(&t->axes);
    t->axes = names;
}

size_t raw_array_measure(raw_array *a, table *t)
{
    source *in = t->in;
    drop_short_axes(a, t);
    if (a->rank > (t->names.count ? 1 : 3))
        source_complain(in, 0,
                        "it has %zu axes, and at most %s read: save a part, or a table with one value a row",
                        a->rank, t->names.count ? "one of records is" : "three are");
    /* From here on the axes are those of layers, rows and columns. */
    const size_t *given = a->shape, shape[] = {a->rank > 2 ? given[0] : 1, a->rank ? given[a->rank > 2] : 1,
                                               a->rank > 1 ? given[a->rank - 1] : 1};
    memcpy(a->shape, shape, sizeof shape);
    t->layers = a->rank > 2 ? shape[0] : 0;
    const double rows = (double)shape[0] * (double)shape[1], records = rows * (double)shape[2];
    if (records == 0)
        source_complain(in, 0, "it is empty");
    if (records * (double)a->record_size > (double)(in->limit_mib << 20))
        source_complain(in, 0, "the array is larger than the limit of %zu MiB", in->limit_mib);
    table_expect(t, rows, (double)shape[2] * (double)a->field_count);
    const size_t size = in->status ? 0 : (size_t)records * a->record_size;
    t->origin_bytes += (double)size;
    return size;
}

/* The bits from `low` on, `count` of them. */
static void take_bits(fmpz_t part, const fmpz_t bits, ulong low, ulong count)
{
    fmpz_fdiv_q_2exp(part, bits, low);
    fmpz_fdiv_r_2exp(part, part, count);
}

/* IEEE 754 formats, and the x87's, which spells out its leading bit. */
static void add_float(text *cell, const fmpz_t bits, const item_type *type)
{
    const size_t size = type->size;
    bool is_x87 = size == 16 && LDBL_MANT_DIG == 64 && !type->is_quadruple;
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
        add_float(cell, bits, type);
    else
        text_add_fmpz(cell, bits);
    fmpz_clear(bits);
}

/* Names of observables are ASCII, so any other character may become '?'. A word ends at its terminator, or at
 * the blanks with which Fortran pads it. */
static void add_word(text *cell, const item_type *type, const unsigned char *bytes)
{
    size_t step = type->kind == 'U' ? 4 : 1;
    for (size_t i = 0; i < type->size; i += step) {
        uint32_t code = 0;
        for (size_t k = 0; k < step; k++)
            code = code << 8 | bytes[i + (type->big_endian ? k : step - 1 - k)];
        if (!code)
            break;
        text_format(cell, "%c", code >= ' ' && code <= '~' ? (char)code : '?');
    }
    while (cell->length && cell->data[cell->length - 1] == ' ')
        cell->data[--cell->length] = '\0';
}

/* A complex number gets a notation of estimate.h, unless its imaginary part is zero. */
void raw_item_add(table *t, const item_type *type, const void *real, const void *imaginary)
{
    text cell = {0}, part = {0};
    (strchr("SU", type->kind) ? add_word : add_number)(&cell, type, real);
    if (imaginary)
        add_number(&part, type, imaginary);
    const char *second = text_string(&part);
    if (imaginary && (!is_numeral(second) || numeral_sign(second)))
        text_format(&cell, "%s%sj", *second == '-' ? "" : "+", second);
    t->cells.bytes.failed |= cell.failed || part.failed;
    table_add_cell(t, text_string(&cell));
    text_clear(&cell);
    text_clear(&part);
}

void raw_array_visit(const raw_array *a, table *t, void (*add)(table *t, size_t place, const void *data),
                     const void *data)
{
    const size_t layers = a->shape[0], rows = a->shape[1], columns = a->shape[2];
    for (size_t i = 0; i < layers * rows && !t->in->status; i++) {
        for (size_t j = 0; j < columns && !t->in->status; j++)
            add(t, a->by_columns ? (j * rows + i % rows) * layers + i / rows : i * columns + j, data);
        table_end_row(t, 0);
    }
}

typedef struct {
    const raw_array *array;
    const unsigned char *bytes;
} stored_records;

static void add_record(table *t, size_t place, const void *data)
{
    const stored_records *all = data;
    const raw_array *a = all->array;
    for (size_t i = 0; i < a->field_count; i++) {
        item_type type = a->fields[i];
        const unsigned char *bytes = all->bytes + place * a->record_size + type.offset;
        const bool is_complex = type.kind == 'c';
        if (is_complex) {
            type.kind = 'f';
            type.size /= 2;
        }
        raw_item_add(t, &type, bytes, is_complex ? bytes + type.size : NULL);
    }
}

void raw_array_add_rows(const raw_array *a, table *t, const void *bytes)
{
    raw_array_visit(a, t, add_record, &(stored_records){a, bytes});
}
