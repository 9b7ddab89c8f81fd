#include "engine/compressed/origin.h"

/* The chances of the two spins are multiples of 2^-52, so their sum is 1 exactly. */
static double chance_of(const norm_weight *w, const zigzag *z, instant at, int pattern)
{
    if (at.time == 0 || !sender_moves(z, at))
        return 1;
    if (at.time == 1 && !z->together)
        return 0.5;
    const int earlier = earlier_label(z, pattern);
    const double up = norm_chance(w, true, at.time, 2 * earlier),
                 down = norm_chance(w, true, at.time, 2 * earlier + 1);
    const double chance = floor(up / (up + down) * 0x1p+52) * 0x1p-52;
    return pattern & moved_bit(z) ? 1 - chance : chance;
}

static bool origin_init(message *m, const norm_weight *w, const zigzag *z)
{
    bool ready = message_init(m, z, false);
    for (int i = 0; ready && i < 4 * zigzag_length(z); i++)
        m->ranks[i / 4][i % 4] = 1;
    for (int position = 0; ready && position < zigzag_length(z); position++)
        for (int pattern = 0; ready && pattern < spin_patterns(z); pattern++) {
            double *block = m->cores[position].blocks[pattern] = malloc(sizeof *block);
            ready = block;
            if (ready)
                *block = chance_of(w, z, zigzag_instant(z, position), pattern);
        }
    return ready;
}

message *origins_before(const chain *c, crossing leaving, const zigzag *shape)
{
    const zigzag turned = zigzag_turned(*shape);
    crossing x = {leaving.sender - leaving.direction, leaving.direction, 0};
    message *origins = calloc((size_t)c->table->classes, sizeof *origins);
    for (; origins && x.class < c->table->classes; x.class ++) {
        const norm_weight w = chain_norm_weight(c, x);
        if (!origin_init(origins + x.class, &w, &turned)) {
            origins_free(origins, c);
            return NULL;
        }
    }
    return origins;
}

void origins_free(message *origins, const chain *c)
{
    for (slong class = 0; origins && class < c->table->classes; class ++)
        message_clear(origins + class);
    free(origins);
}
