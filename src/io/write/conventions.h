/* What a certificate's settings and rows mean, in words. */
#ifndef SPINREF_IO_WRITE_CONVENTIONS_H
#define SPINREF_IO_WRITE_CONVENTIONS_H

#include "base/job.h"

typedef struct {
    const char *name;
    const char *meaning; /* NULL if it has no bearing on the model */
    bool is_unusual;     /* it departs so far from a chain that a C header repeats it */
} convention;

enum { CONVENTION_COUNT = 18 };

/* Those of the job's dynamics. */
spinref_status conventions_of(convention list[CONVENTION_COUNT], const spinref_job *job,
                              spinref_error *error);

#endif
