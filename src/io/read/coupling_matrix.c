#include "io/read/coupling_matrix.h"

#include <string.h>

#include "base/numeral.h"

static bool is_zero(table *matrix, size_t i, size_t j)
{
    text numeral = {0};
    const bool found =
        table_number(matrix, i, j, &numeral) == NUMBER_FINITE && !numeral_sign(text_string(&numeral));
    text_clear(&numeral);
    return found;
}

static bool are_equal(const char *a, const char *b)
{
    if (strcmp(a, b) == 0)
        return true;
    text numerals[2] = {{0}};
    fmpq values[2] = {{0, 1}, {0, 1}};
    bool equal = true;
    for (int i = 0; i < 2; i++) {
        equal = equal && number_text_read(numerals + i, i ? b : a) == NUMBER_FINITE &&
                numeral_fraction(values + i, text_string(numerals + i));
        text_clear(numerals + i);
    }
    equal = equal && fmpq_equal(values, values + 1);
    fmpq_clear(values);
    fmpq_clear(values + 1);
    return equal;
}

static bool is_square(const table *matrix, size_t top, size_t left)
{
    return !matrix->layers && table_width(matrix) + top == table_height(matrix) + left;
}

bool has_zero_diagonal(table *matrix, size_t top, size_t left)
{
    bool found = is_square(matrix, top, left);
    for (size_t i = 0; found && top + i < table_height(matrix); i++)
        found = are_equal(table_cell(matrix, top + i, left + i), "0");
    return found;
}

static void warn_of_direction(sample_reader *r, const char *entry, size_t i, size_t j, bool is_triangle)
{
    text numeral = {0}, rounded = {0};
    number_text_read(&numeral, entry);
    text_add_double(&rounded, numeral_double(text_string(&numeral)), 6);
    sample_warn(r, BONDS,
                "the matrix is not symmetric, and its row was taken to feel its column: site %zu feels site "
                "%zu with %s. %s",
                i, j, text_string(&rounded),
                is_triangle ? "If it is one triangle of symmetric couplings, add its transpose"
                : r->table->separator
                    ? "If not, transpose it"
                    : "If not, transpose it: Julia, MATLAB and Fortran store arrays by columns");
    text_clear(&numeral);
    text_clear(&rounded);
}

void graph_from_matrix(sample_reader *r, table *matrix, size_t top, size_t left)
{
    source *in = matrix->in;
    const size_t sites = table_height(matrix) - top;
    const slong fields = sample_fields_given(r);
    if (!is_square(matrix, top, left))
        source_complain(in, 0, "the couplings are not a square matrix, but %zu by %zu", sites,
                        table_width(matrix) - left);
    if (fields && fields != (slong)sites)
        source_complain(in, 0, "the matrix has %zu sites, and --sample-fields has %ld", sites, fields);
    r->is_graph = true;
    text list = {0};
    slong last = -1;
    size_t feeler = 0, felt = 0; /* the first pair that is not symmetric */
    bool has_upper = false, has_lower = false;
    for (size_t i = 0; i < sites && !in->status; i++)
        for (size_t j = i; j < sites && !in->status; j++) {
            const bool up = !is_zero(matrix, top + j, left + i), down = !is_zero(matrix, top + i, left + j);
            if (!up && !down)
                continue;
            text_format(&list, "%s%zu-%zu", list.length ? "," : "", i, j);
            sample_list_add_after(&list, ":", matrix, top + j, left + i);
            last = FLINT_MAX(last, (slong)j);
            has_lower |= up && i != j;
            has_upper |= down && i != j;
            if (are_equal(table_cell(matrix, top + j, left + i), table_cell(matrix, top + i, left + j)))
                continue;
            sample_list_add_after(&list, "~", matrix, top + i, left + j);
            if (feeler == felt) {
                feeler = down ? i : j;
                felt = down ? j : i;
            }
        }
    sample_graph_set(r, &list, last, (slong)sites);
    if (feeler != felt)
        warn_of_direction(r, table_cell(matrix, top + feeler, left + felt), feeler, felt,
                          has_upper != has_lower);
}

static bool is_chain(const sample_reader *r, table *matrix)
{
    const size_t sites = table_height(matrix);
    for (size_t i = 0; i < sites && !matrix->in->status; i++)
        for (size_t j = 0; j < sites; j++) {
            const size_t gap = i > j ? i - j : j - i;
            const bool are_neighbours = gap == 1 || gap == sites - 1;
            if (are_neighbours ? are_equal(table_cell(matrix, i, j), table_cell(matrix, j, i))
                               : is_zero(matrix, i, j))
                continue;
            if (r->only == BONDS || sample_must_close(r))
                source_complain(matrix->in, table_line(matrix, i),
                                "the matrix is not %s at [%zu][%zu], counted from 0, as that of a chain or a "
                                "ring would be: " GIVE_TO_GRAPH,
                                are_neighbours ? "symmetric" : "0", i, j);
            return false;
        }
    return true;
}

bool bonds_from_matrix(sample_reader *r, table *matrix)
{
    source *in = matrix->in;
    const size_t sites = table_height(matrix);
    if (matrix->names.count || !is_square(matrix, 0, 0))
        source_complain(
            in, 0,
            "the bonds are neither a vector, where J[k] joins the sites k and k + 1, nor a square matrix");
    if (sites < 3 && sample_must_close(r))
        source_complain(in, 0,
                        "a matrix cannot tell the two bonds of a ring of two sites apart: give a vector");
    if (!is_chain(r, matrix) || in->status)
        return false;
    const bool closes = sample_must_close(r) || (sites > 2 && !is_zero(matrix, sites - 1, 0));
    if (closes && !sample_must_close(r) && (r->only == QUANTITY_COUNT || r->only == BONDS))
        source_check(in, spinref_job_set(r->found, "ring", "true") != SPINREF_OK);
    table bonds = {.in = in, .kind = matrix->kind, .origin_bytes = table_bytes(matrix)};
    for (size_t k = 0; k < sites && (closes || k + 1 < sites); k++) {
        table_add_cell(&bonds, table_cell(matrix, k, (k + 1) % sites));
        table_end_row(&bonds, table_line(matrix, k));
    }
    table_clear(matrix);
    *matrix = bonds;
    return true;
}
