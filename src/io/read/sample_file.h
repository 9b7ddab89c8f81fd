/* The bonds, fields and initial magnetisations of one sample, from a table with a row for each site. */
#ifndef SPINREF_IO_READ_SAMPLE_FILE_H
#define SPINREF_IO_READ_SAMPLE_FILE_H

#include "base/job.h"
#include "io/read/source.h"

/* These fill an empty job. */
spinref_status sample_file_parse(spinref_job *found, source *in, const char *columns);
spinref_status column_file_parse(spinref_job *found, source *in, const char *name);

#endif
