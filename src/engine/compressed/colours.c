#include "engine/compressed/colours.h"

/* In the times of the zigzag, where the key's site has this colour. */
static row_key key_on_zigzag(const model *m, row_key key, int colour)
{
    const int32_t s = 2 * key.s + colour, t = 2 * key.t + ((colour + key.r) & 1);
    return t < s ? (row_key){key.observable, (int32_t)key_partner(m, &key), -key.r, s, t}
                 : (row_key){key.observable, key.site, key.r, t, s};
}

const char *obstacle_to_colours(const model *m, const row_key *keys, slong count)
{
    for (const row_key *key = keys; key < keys + count; key++) {
        if (key->observable == OBS_TG)
            return "it gives a response only for parallel updates";
        if (model_is_ring(m) && m->sites <= 4L * key->t + 2 + abs(key->r))
            return "a ring with checkerboard updates must have more than 4t + |r| + 2 sites";
    }
    return dynamics_lack(m, INDEPENDENT_START);
}

spinref_status enclose_by_colour(const encloser *E, const row_key *keys, slong count, arb_ptr values,
                                 enclosure *terms, const workers *c, spinref_error *error)
{
    const model *m = E->table->model;
    const slong colours = model_is_sample(m) ? 1 : 2, all = colours * count;
    row_key *unfolded = malloc((size_t)all * sizeof *unfolded);
    if (!unfolded)
        return OUT_OF_MEMORY(error);
    for (slong i = 0; i < all; i++)
        unfolded[i] = key_on_zigzag(m, keys[i / colours], (int)((keys[i / colours].site + i % colours) & 1));
    arb_ptr parts = _arb_vec_init(all);
    const spinref_status status = enclose_keys(E, unfolded, all, parts, terms, c, error);
    for (slong i = 0; !status && i < count; i++) {
        arb_add(values + i, parts + colours * i, parts + colours * (i + 1) - 1, 128);
        arb_mul_2exp_si(values + i, values + i, -1);
    }
    _arb_vec_clear(parts, all);
    free(unfolded);
    return status;
}
