#include "engine/compressed/message.h"

bool message_init(message *m, const zigzag *shape, bool marked)
{
    const size_t cuts = (size_t)zigzag_length(shape) + 1;
    *m = (message){*shape, marked, calloc(cuts, sizeof *m->ranks), calloc(cuts, sizeof *m->cores)};
    return m->ranks && m->cores;
}

void message_clear(message *m)
{
    for (int position = 0; m->cores && position < zigzag_length(&m->shape); position++)
        for (int pattern = 0; pattern < PATTERNS; pattern++)
            free(m->cores[position].blocks[pattern]);
    free(m->ranks);
    free(m->cores);
    *m = (message){.cores = NULL};
}

int message_rank(const message *m, int half, int elapsed, int label)
{
    const int cut = m->shape.length[1] + (half ? -elapsed : elapsed);
    if (!spins_can_be(&m->shape, label % 4, elapsed) || (label >= 4 && (!m->marked || cut <= 0)))
        return 0;
    return cut > 0 && cut < zigzag_length(&m->shape) ? m->ranks[cut][label] : 1;
}

message_block message_block_at(const message *m, instant at, int pattern)
{
    static const double one = 1;
    const zigzag *z = &m->shape;
    if (pattern % SPINS >= spin_patterns(z))
        return (message_block){NULL, 0, 0};
    message_block b = {
        NULL, message_rank(m, at.half, at.time + at.half, pattern_label(z, pattern, at.half, false)),
        message_rank(m, at.half, at.time + !at.half, pattern_label(z, pattern, at.half, true))};
    if (!b.rows || !b.columns)
        return b;
    /* A message is conditioned on the spins at time 0, whoever has them. */
    const bool allowed = !(pattern & moved_bit(z)) || at.time == 0 || !sender_moves(z, at);
    if (at.time < m->shape.length[at.half])
        b.entries = m->cores[zigzag_position(&m->shape, at)].blocks[pattern];
    else if (allowed && pattern / SPINS != AT_MARK)
        b.entries = &one;
    return b;
}

int message_greatest_rank(const message *m)
{
    int most = 1;
    for (int cut = 0; m->ranks && cut <= zigzag_length(&m->shape); cut++)
        for (int label = 0; label < LABELS; label++)
            most = FLINT_MAX(most, m->ranks[cut][label]);
    return most;
}
