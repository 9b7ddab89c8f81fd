#include "certify/quantities.h"

#include <math.h>

double values_bytes(const request *q, double count, double computed, cost engine_cost)
{
    const double exact = engine_cost.value_bytes, digits = q->form <= FORM_EXACT ? (double)q->digits : 0;
    const double cells = 32 + digits + (q->doubles ? 60 : 0) + 2.4 * exact;
    const double limbs = q->form < FORM_EXACT ? 20 + 0.42 * digits : 64 + exact;
    /* The peak comes while the engine runs, or else while the cells are copied into the result. */
    const double held = 37 * count + 32 * (count - computed);
    /* FLINT keeps the room of the integers that an engine has worked in. */
    const double kept = exact > 0 && engine_cost.engine && !engine_cost.engine->run ? engine_cost.bytes : 0;
    return held + fmax(engine_cost.bytes + 70 * computed,
                       kept + (q->doubles ? 45 : 24) * count + (2 * cells + limbs) * computed);
}
