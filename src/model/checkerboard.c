#include "model/checkerboard.h"

void checkerboard_unfold(model *parallel, const model *m)
{
    model_copy_setting(parallel, m);
    model_allocate(parallel, m->entries);
    for (slong i = 0; i < MODEL_VECTORS * m->entries; i++)
        fmpq_set(parallel->bond + i, m->bond + i);
    parallel->bond_classes = m->bond_classes;
    parallel->update = UPDATE_PARALLEL;
    parallel->start = m->start == START_GIBBS ? START_PERETTO : START_PRODUCT;
    const slong period = m->period > 1 ? 2 * m->period : 1;
    fmpq *drive = _fmpq_vec_init(period);
    for (slong i = 0; i < period; i++)
        fmpq_set(drive + i, m->drive + i / 2);
    model_set_drive(parallel, drive, period);
    _fmpq_vec_clear(drive, period);
}

int checkerboard_factors(row_key factors[2], const model *m, const row_key *key, int colour)
{
    /* At the time -1 is a spin that nothing ever sees. It has the mean of the time 0. */
    const int32_t shift = m->start == START_PRODUCT, partner = (int32_t)key_partner(m, key);
    const int32_t s = 2 * key->s + colour - shift, t = 2 * key->t + ((colour + key->r) & 1) - shift;
    factors[0] = (row_key){OBS_M, key->site, 0, FLINT_MAX(s, 0), FLINT_MAX(s, 0)};
    factors[1] = (row_key){OBS_M, partner, 0, FLINT_MAX(t, 0), FLINT_MAX(t, 0)};
    if (key->observable == OBS_M || s < 0 || t < 0)
        return key->observable == OBS_M ? 1 : 2;
    factors[0] = t < s ? (row_key){OBS_C, partner, -key->r, s, t} : (row_key){OBS_C, key->site, key->r, t, s};
    return 1;
}
