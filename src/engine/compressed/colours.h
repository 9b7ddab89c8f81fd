/* Checkerboard updates in which a spin sees its own past (docs/internals/compressed.md, "The checkerboard").
 */
#ifndef SPINREF_ENGINE_COMPRESSED_COLOURS_H
#define SPINREF_ENGINE_COMPRESSED_COLOURS_H

#include "engine/compressed/enclose.h"

const char *obstacle_to_colours(const model *m, const row_key *keys, slong count);

/* As enclose_keys. A disorder average is over both colours. */
spinref_status enclose_by_colour(const encloser *E, const row_key *keys, slong count, arb_ptr values,
                                 enclosure *terms, const workers *c, spinref_error *error);

#endif
