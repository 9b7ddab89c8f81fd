#include "io/read/raw_array.h"

#include <float.h>
#include <string.h>

#include "result/numeral.h"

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

size_t raw_array_measure(raw_array *a, table *t)
{
    source *in = t->in;
    size_t rank = 0, most = t->names.count ? 1 : 2;
    for (size_t i = 0; i < a->rank; i++)
        if (a->shape[i] != 1 || a->rank <= most)
            a->shape[rank++] = a->shape[i];
    if (rank > most)
        source_complain(
            in, 0, "it has %zu dimensions, and a %s is needed: save a part, or a table with one value a row",
            rank, most == 1 ? "vector of records" : "vector or a matrix");
    while (rank < 2)
        a->shape[rank++] = 1;
    double records = (double)a->shape[0] * (double)a->shape[1];
    if (records == 0)
        source_complain(in, 0, "it is empty");
    if (records * (double)a->record_size > (double)(in->limit_mib << 20))
        source_complain(in, 0, "the array is larger than the limit of %zu MiB", in->limit_mib);
    table_expect(t, (double)a->shape[0], (double)a->shape[1] * (double)a->field_count);
    return in->status ? 0 : a->shape[0] * a->shape[1] * a->record_size;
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

/* In a notation of estimate.h, unless the imaginary part is zero. */
static void add_complex(text *cell, const item_type *type, const unsigned char *bytes)
{
    item_type half = {.kind = 'f', .big_endian = type->big_endian, .size = type->size / 2};
    add_number(cell, &half, bytes + half.size);
    bool is_real = is_numeral(text_string(cell)) && !numeral_sign(text_string(cell));
    text_reset(cell);
    add_number(cell, &half, bytes);
    if (is_real)
        return;
    text imaginary = {0};
    add_number(&imaginary, &half, bytes + half.size);
    text_format(cell, "%s%sj", *text_string(&imaginary) == '-' ? "" : "+", text_string(&imaginary));
    cell->failed |= imaginary.failed;
    text_clear(&imaginary);
}

static void add_record(table *t, const raw_array *a, const unsigned char *bytes, text *cell)
{
    for (const item_type *type = a->fields; type < a->fields + a->field_count; type++) {
        text_reset(cell);
        (strchr("SU", type->kind) ? add_word
         : type->kind == 'c'      ? add_complex
                                  : add_number)(cell, type, bytes + type->offset);
        string_list_add_bytes(&t->cells, text_string(cell), cell->length);
    }
}

void raw_array_add_rows(const raw_array *a, table *t, const void *bytes)
{
    size_t rows = a->shape[0], columns = a->shape[1];
    text cell = {0};
    for (size_t i = 0; i < rows && !source_check(t->in, cell.failed); i++) {
        for (size_t j = 0; j < columns; j++) {
            size_t index = a->by_columns ? j * rows + i : i * columns + j;
            add_record(t, a, (const unsigned char *)bytes + index * a->record_size, &cell);
        }
        table_end_row(t, 0);
    }
    source_check(t->in, cell.failed);
    text_clear(&cell);
}
