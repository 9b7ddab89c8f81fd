/* Reads the results of users' solvers, in the forms that docs/input-files.md lists. */
#ifndef SPINREF_IO_READ_USER_FILE_H
#define SPINREF_IO_READ_USER_FILE_H

#include "io/read/source.h"
#include "result/user_values.h"

/* Follows the job's settings "columns", "matrix", "array", "stderr-file" and those on times and sites. "-" is
   standard input. Start `list` from the certificate's grid alone, and clear it even after a failure. */
spinref_status user_file_read(user_values *list, const char *path, spinref_job *job);

/* The values get no line numbers, since there is no file in which to look them up. */
spinref_status user_file_read_memory(user_values *list, const void *bytes, size_t size, spinref_job *job);

/* The same, from open sources that report to the job. `errors` stands for "stderr-file", or is NULL. */
spinref_status user_file_parse(user_values *list, source *in, source *errors, spinref_job *job);

#endif
