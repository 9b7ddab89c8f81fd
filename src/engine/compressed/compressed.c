#include "engine/compressed/compressed.h"

#include "engine/compressed/enclose.h"

static forecast foresee(const model *m, const row_key *keys, slong count, double radius)
{
    (void)m;
    (void)keys;
    (void)count;
    (void)radius;
    return (forecast){1, 1e7};
}

static spinref_status enclose(const weight_table *T, const row_key *keys, slong count, arb_ptr values,
                              enclosure *terms, const workers *c, spinref_error *error)
{
    blas b;
    spinref_status status = blas_open(&b, c->threads, error);
    if (!status)
        status = enclose_keys(&(encloser){T, &b, NULL, 0}, keys, count, values, terms, c, error);
    blas_close(&b);
    return status;
}

const engine compressed_engine = {.name = "compressed",
                                  .summary = "long times, with --tolerance",
                                  .needs = LIGHT_CONE | SEPARATE_SUBLATTICES | CONSTANT_IN_TIME,
                                  .obstacle = closed_cone,
                                  .enclose = enclose,
                                  .foresee = foresee};
