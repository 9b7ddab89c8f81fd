/* BLAS and LAPACK, for the search alone: no bound rests on them. They are loaded when a job needs them, so
   that other jobs do not pay for their threads and buffers. All matrices are by rows. */
#ifndef SPINREF_ENGINE_COMPRESSED_BLAS_H
#define SPINREF_ENGINE_COMPRESSED_BLAS_H

#include "base/error.h"
#include "base/flint.h"

typedef struct {
    void *library;
    int callers;        /* the most threads that may call it at once */
    int threads_before; /* OpenBLAS's own, or 0 */
    bool takes_turns;   /* a serial build of OpenBLAS does not lock its buffers */
    void (*set_threads)(int);
    /* The trailing sizes are the lengths of Fortran's strings. */
    void (*dgemm)(const char *, const char *, const int *, const int *, const int *, const double *,
                  const double *, const int *, const double *, const int *, const double *, double *,
                  const int *, size_t, size_t);
    void (*dgeqrf)(const int *, const int *, double *, const int *, double *, double *, const int *, int *);
    void (*dorgqr)(const int *, const int *, const int *, double *, const int *, const double *, double *,
                   const int *, int *);
    void (*dgesdd)(const char *, const int *, const int *, double *, const int *, double *, double *,
                   const int *, double *, const int *, double *, const int *, int *, int *, size_t);
} blas;

/* What it keeps in memory for each calling thread, about. */
#define BLAS_RESIDENT_BYTES 6e6

/* For calls from up to this many threads, each of which then works alone. Close it either way. */
spinref_status blas_open(blas *b, int threads, spinref_error *error);
void blas_close(blas *b);

typedef struct {
    double *entries;
    slong rows, columns, stride;
} matrix;

/* out = factor x y, or factor x y^T. No dimension is 0. */
void blas_multiply(const blas *b, matrix out, double factor, matrix x, matrix y, bool transposed);

/* The same, added to `out`. */
void blas_add_product(const blas *b, matrix out, double factor, matrix x, matrix y, bool transposed);

/* These need stride = columns, and return false when out of memory. */

/* Makes the rows orthonormal, with a span that holds the old one. They must not outnumber the columns. */
bool blas_orthonormalise(const blas *b, matrix x);

/* Replaces the first rows by the right singular vectors, and gives the singular values, falling. */
bool blas_singular_rows(const blas *b, matrix x, double *values);

#endif
