/* Exact values as text that SymPy and PARI/GP read: integers, x, + - * / ^ and brackets. */
#ifndef SPINREF_CERTIFY_FORMULA_H
#define SPINREF_CERTIFY_FORMULA_H

#include "arith/domain.h"
#include "base/text.h"

/* For a fraction, a function or a series. Equal values give equal text. */
void formula_write(text *out, const domain *D, const void *value, const model *m);

#endif
