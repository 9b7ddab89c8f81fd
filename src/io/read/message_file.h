/* Reads a solver's cavity messages. See "Files of messages" in docs/messages.md. */
#ifndef SPINREF_IO_READ_MESSAGE_FILE_H
#define SPINREF_IO_READ_MESSAGE_FILE_H

#include "io/read/source.h"
#include "result/messages.h"

/* Follows the job's settings "columns", "matrix", "array", "first-site" and "stderr-file", and closes the
   source, which may have failed to open. The set comes sorted; clear it either way. */
spinref_status message_file_read(message_set *set, source *in, spinref_job *job);

#endif
