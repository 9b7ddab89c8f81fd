/* The writers. Their caller checks the stream for errors. Formats are described in docs/formats.md. */
#ifndef SPINREF_IO_WRITE_WRITE_H
#define SPINREF_IO_WRITE_WRITE_H

#include "result/result.h"

enum { JSON_FORMAT_VERSION = 1, CSV_FORMAT_VERSION = 1 };

spinref_status write_table(const spinref_result *result, FILE *out, spinref_error *error);
spinref_status write_csv(const spinref_result *result, FILE *out, spinref_error *error);
spinref_status write_json(const spinref_result *result, FILE *out, spinref_error *error);
spinref_status write_c(const spinref_result *result, FILE *out, spinref_error *error);
spinref_status write_coq(const spinref_result *result, FILE *out, spinref_error *error);

#endif
