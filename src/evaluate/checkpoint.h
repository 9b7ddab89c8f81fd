/* Finished residues on disk, one file for each block of them. The format is in docs/internals/checkpoints.md.
 */
#ifndef SPINREF_EVALUATE_CHECKPOINT_H
#define SPINREF_EVALUATE_CHECKPOINT_H

#include <stdatomic.h>

#include "arith/domain.h"
#include "model/rows.h"

typedef struct {
    const char *folder;
    bool had_files;
    atomic_long reused, damaged;
} checkpoint;

typedef struct {
    uint64_t words[2];
} fingerprint;

/* Makes the folder if need be, and makes sure that it can be written. */
spinref_status checkpoint_open(checkpoint *c, const char *folder, spinref_error *error);

/* Of everything that the residues depend on, other than their primes and points. */
fingerprint fingerprint_of(const model *m, const domain *D, const row_key *keys, slong count);

/* A block's first `labels` words name its primes and points. Loading succeeds, and fills in the rest, only if
   a whole file has the same fingerprint, size and labels. */
bool checkpoint_load(checkpoint *c, fingerprint id, slong block, uint64_t *words, slong labels, slong count);
spinref_status checkpoint_store(const checkpoint *c, fingerprint id, slong block, const uint64_t *words,
                                slong count, spinref_error *error);

#endif
