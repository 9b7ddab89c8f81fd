/* From one computed value to what is printed of it: the cells value, radius and exact, and, if the request
   asks for doubles, double, below, above and flag. They follow each other in one text, each with its
   terminator. */
#ifndef SPINREF_CERTIFY_PRINTED_H
#define SPINREF_CERTIFY_PRINTED_H

#include "arith/domain.h"
#include "base/text.h"
#include "certify/witness.h"
#include "model/request.h"

enum { CELL_VALUE, CELL_RADIUS, CELL_EXACT, CELL_DOUBLE, CELL_COUNT = CELL_DOUBLE + 4 };

/* What is computed stays in the domain. This is how the printed number follows from it. */
typedef struct {
    enum { SHAPE_PLAIN, SHAPE_TIMES_BETA, SHAPE_ROOT, SHAPE_OVER_TWO_PI } kind;
    slong power;       /* of 2 pi */
    bool tie_suffices; /* a narrow ball around a tie is printed as that tie, whatever side the value is on */
} shape;

typedef enum {
    PRINTED_DONE,
    PRINTED_AT_LIMIT,     /* done, but less well than more precision might have allowed */
    PRINTED_AS_TIE,       /* done, since the shape allows it */
    PRINTED_WANT_WITNESS, /* more precision may never decide: ask one more prime */
    PRINTED_WANT_PRECISION
} printed_state;

void printed_word(text *out, const char *word);

/* For a fraction, a function or a series. */
void printed_exact(text *out, const domain *D, const void *value, shape s, const model *m, const request *q);

/* `w` may be NULL. With `last`, the cells are always written, unless there is a tolerance to meet. */
printed_state printed_ball(text *out, const arb_t value, slong precision, shape s, const witness *w,
                           bool last, const model *m, const request *q);

const char *printed_cell(const char *cells, int index);

#endif
