/* Files that stand for the flags of a model. Each becomes settings of the job, or leaves the job as it was.
 */
#ifndef SPINREF_IO_READ_MODEL_FILE_H
#define SPINREF_IO_READ_MODEL_FILE_H

#include "base/job.h"
#include "io/read/source.h"

enum { MODEL_FORMAT_VERSION = 1 };

/* Fills an empty job. */
spinref_status model_file_parse(spinref_job *found, source *in);

#endif
