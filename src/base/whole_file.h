/* A file that appears whole or not at all. It is written without a name, so not even SIGKILL leaves a part
   of it behind, and then takes the place of the old one in one step. Pipes, devices and open descriptors
   such as /dev/stdout are written as they are. */
#ifndef SPINREF_BASE_WHOLE_FILE_H
#define SPINREF_BASE_WHOLE_FILE_H

#include <stdbool.h>

#include "base/error.h"

typedef struct {
    FILE *stream;
    char *target;    /* with symbolic links followed */
    char *folder;    /* of the target */
    char *temporary; /* NULL if the target is written as it is */
    bool nameless;
} whole_file;

/* A path that cannot be written is SPINREF_BAD_INPUT; a full disk is SPINREF_FAULT. */
spinref_status whole_file_open(whole_file *file, const char *path, spinref_error *error);

/* Publishes the file if `status` is SPINREF_OK and all of it was written, and discards it otherwise. */
spinref_status whole_file_close(whole_file *file, spinref_status status, spinref_error *error);

/* Finds out whether the path can be written, and leaves it as it is. */
spinref_status whole_file_probe(const char *path, spinref_error *error);

#endif
