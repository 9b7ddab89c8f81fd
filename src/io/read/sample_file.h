/* The bonds, fields and initial magnetisations of one sample, from a table, an edge list or named arrays. */
#ifndef SPINREF_IO_READ_SAMPLE_FILE_H
#define SPINREF_IO_READ_SAMPLE_FILE_H

#include "base/job.h"
#include "io/read/source.h"

/* Fills the empty job `found` with the list of the setting `name`, or with NULL or "graph" all that the file
   has. Follows "columns", "array", "ring" and "periodic" of `job`. What is passed over or in doubt becomes a
   caution. */
spinref_status sample_file_parse(spinref_job *found, source *in, const spinref_job *job, const char *name);

#endif
