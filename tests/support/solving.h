/* Solving from flags, and reading the rows back. */
#ifndef SPINREF_TESTS_SOLVING_H
#define SPINREF_TESTS_SOLVING_H

#include "result/result.h"
#include "support/testing.h"

/* Fails the test if the job does, or gives no rows. */
spinref_result *solved(const char *format, ...) PRINTF_LIKE(1);

/* For a loop over the rows. Fails the test if there are none. */
size_t some_rows(const spinref_result *result);

/* As it would be for a disorder average: empty cells give site 0, r = 0 and s = t. */
row_key key_of_row(const spinref_result *result, size_t row);

/* Fails the test if there is no such row. */
size_t row_of_key(const spinref_result *result, row_key key);

/* A fraction or a decimal. */
void fraction_of_cell(fmpq_t out, const spinref_result *result, size_t row, int column);

/* Fails the test, naming the job and the row, unless `holds`. */
void assert_row(bool holds, const spinref_result *result, size_t row);

/* Fails the test unless that row of `a` comes within `distance` of the row of this key in `b`. */
void assert_rows_overlap(const spinref_result *a, size_t row, const spinref_result *b, row_key key,
                         double distance);

void assert_same_rows(const spinref_result *a, const spinref_result *b);

/* Adds the flags of a random model without its temperature: every geometry and start, with ties, zero bonds
   and tiny weights. Bonds and fields are multiples of 1/2. */
void add_random_model(text *flags, uint64_t *seed);

/* The same from independent spins, with one-way bonds, a drive or both. */
void add_random_wider_model(text *flags, uint64_t *seed);

/* Makes some of the bonds in such flags one-way, or adds a drive, or both, unless they start from
 * equilibrium. */
void add_random_direction(text *flags, uint64_t *seed);

#endif
