/* From keys to balls of a given radius: plans, climbs, and climbs again with less to discard until the bound
 * holds. */
#ifndef SPINREF_ENGINE_COMPRESSED_ENCLOSE_H
#define SPINREF_ENGINE_COMPRESSED_ENCLOSE_H

#include "engine/compressed/climb.h"
#include "engine/engine.h"

/* With less memory than this rank needs, it does not start. */
enum { LEAST_RANK = 4 };

/* Beyond this time a line takes too long to stand in for a cycle. */
enum { LATEST_LINE = 2000 };

typedef struct {
    const weight_table *table;
    const blas *blas;
    /* For tests. With `spoil`, the first climb stands, however wide its balls. */
    spoiler *spoil, *spoil_start;
    bool lines_only;
} encloser;

/* As an engine's `enclose`. */
spinref_status enclose_keys(const encloser *E, const row_key *keys, slong count, arb_ptr values,
                            enclosure *terms, const workers *c, spinref_error *error);

#endif
