/* The rows of a result of `solve`, found by their keys. */
#ifndef SPINREF_RESULT_REFERENCE_H
#define SPINREF_RESULT_REFERENCE_H

#include "result/result.h"
#include "result/user_values.h"

typedef struct {
    row_key key;
    size_t row;
} keyed_row;

typedef struct {
    const spinref_result *result;
    model model;
    request request;
    keyed_row *rows; /* in the order of key_compare; the site is NO_SITE in an average */
    size_t count;
    spinref_result *averages; /* further rows, numbered on from those of the result; or NULL */
} reference;

/* The result must outlive the reference. Call reference_clear even if this fails. */
spinref_status reference_init(reference *ref, const spinref_result *result, spinref_error *error);
void reference_clear(reference *ref);

time_grid reference_grid(const reference *ref);

/* The key of a row of `solve`. False if its first five cells are none. */
bool result_key(row_key *key, const spinref_result *result, size_t row);

/* The row with exactly this key, or -1. */
slong reference_row(const reference *ref, row_key key);

/* The row that holds a number for a user's key, or -1. A correlation may have its times in either order. */
slong reference_find(const reference *ref, row_key key);

/* Whether the result has rows for single sites. */
bool reference_has_sites(const reference *ref);

const char *reference_cell(const reference *ref, size_t row, int column);

/* -log10 of the relative error of a user's value, from 0 to the digits of the reference. With a tolerance,
   the error includes the radius. NAN where the reference may be 0. */
double reference_digits(const reference *ref, size_t row, const char *value);

/* A ball at the row's value or fraction, and its radius apart. False if the row holds no number. */
bool reference_value(arb_t value, arb_t radius, const reference *ref, size_t row, slong precision);

/* Bits that tell `value` from the row's number. */
slong reference_precision(const reference *ref, size_t row, const char *value);

/* Such as "C(site = 2, r = 1, t = 5, s = 3)". */
void text_add_key(text *t, const row_key *key);

#endif
