#include "io/read/coupling_matrix.h"

#include <string.h>

#include "result/numeral.h"

static bool is_zero(table *matrix, size_t i, size_t j)
{
    text numeral = {0};
    const bool found =
        table_number(matrix, i, j, &numeral) == NUMBER_FINITE && !numeral_sign(text_string(&numeral));
    text_clear(&numeral);
    return found;
}

static void check_entry(table *matrix, size_t i, size_t j)
{
    const size_t gap = i > j ? i - j : j - i;
    const bool are_neighbours = gap == 1 || gap == table_height(matrix) - 1;
    if (!are_neighbours && !is_zero(matrix, i, j))
        source_complain(matrix->in, table_line(matrix, i),
                        "the matrix of couplings is not 0 at [%zu][%zu], counted from 0: it must be that of "
                        "a chain or a ring, with its sites numbered along it",
                        i, j);
    if (are_neighbours && strcmp(table_cell(matrix, i, j), table_cell(matrix, j, i)) != 0 &&
        !(is_zero(matrix, i, j) && is_zero(matrix, j, i)))
        source_complain(matrix->in, table_line(matrix, i),
                        "the matrix of couplings is not symmetric at [%zu][%zu], and programs differ on "
                        "which site feels which: give vectors J and back",
                        i, j);
}

void bonds_from_matrix(sample_reader *r, table *matrix)
{
    source *in = matrix->in;
    const size_t sites = table_height(matrix);
    if (matrix->layers || matrix->names.count || table_width(matrix) != sites)
        source_complain(
            in, 0,
            "the bonds are neither a vector, where J[k] joins the sites k and k + 1, nor a square matrix");
    if (sites < 3 && sample_must_close(r))
        source_complain(in, 0,
                        "a matrix cannot tell the two bonds of a ring of two sites apart: give a vector");
    for (size_t i = 0; i < sites && !in->status; i++)
        for (size_t j = 0; j < sites; j++)
            check_entry(matrix, i, j);
    if (in->status)
        return;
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
}
