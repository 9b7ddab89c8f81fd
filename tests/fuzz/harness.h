/* What the fuzz targets share. See README.md. */
#ifndef SPINREF_TESTS_FUZZ_HARNESS_H
#define SPINREF_TESTS_FUZZ_HARNESS_H

#include "base/job.h"
#include "io/read/source.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts unless the claim holds. */
void require(bool claim, const char *what);

/* No input may look like a fault of the machine, or be refused without a reason. */
void require_orderly(spinref_status status, const spinref_job *job);

/* Takes leading lines such as "--tmax 3" off the input, and makes a job of them. */
spinref_job *take_flags(const uint8_t **data, size_t *size);

/* Call source_close even if this fails. */
spinref_status open_bytes(source *in, const void *data, size_t size, spinref_job *job);

#endif
