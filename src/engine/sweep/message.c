#include "engine/sweep/message.h"

/* If the ranks are no power of two, each gets 8 pairs of values or more, and so shares within 9/8 of the
 * mean. */
enum { BITS_TO_EVEN_OUT = 3 };

shard shard_among(ulong candidates, int rank, int ranks)
{
    const int wanted =
        1 + (int)FLINT_BIT_COUNT((ulong)ranks - 1) + (ranks & (ranks - 1) ? BITS_TO_EVEN_OUT : 0);
    shard s = {.rank = rank, .ranks = ranks};
    order_append_rising(&s.key, ranks > 1 ? candidates : 0);
    s.key.count = FLINT_MIN(s.key.count, wanted);
    return s;
}

/* A value of the key and its negative form a pair. Each rank holds a range of pairs. */
static slong pair_count(const shard *s)
{
    return s->key.count > 0 ? WORD(1) << (s->key.count - 1) : 1;
}

static slong first_pair(const shard *s, int rank)
{
    return (rank * pair_count(s) + s->ranks - 1) / s->ranks;
}

/* Twice the number of the pair, plus the key's first spin. */
static slong paired_value(const shard *s, ulong path)
{
    const slong value = index_of_path(&s->key, path);
    return value & 1 ? value ^ (2 * pair_count(s) - 2) : value;
}

int shard_owner(const shard *s, ulong path)
{
    return (int)(paired_value(s, path) / 2 * s->ranks / pair_count(s));
}

slong shard_values(const shard *s, int rank)
{
    return (first_pair(s, rank + 1) - first_pair(s, rank)) << (s->key.count > 0);
}

slong message_rows_held(const message *msg, int rank)
{
    return shard_values(&msg->shard, rank) << msg->rows.count;
}

slong message_place(const message *msg, ulong path)
{
    const shard *s = &msg->shard;
    const slong value = s->key.count ? paired_value(s, path) - 2 * first_pair(s, shard_owner(s, path)) : 0;
    return value << msg->rows.count | index_of_path(&msg->rows, path);
}

slong message_negated_place(const message *msg, slong place)
{
    return place ^ ((WORD(1) << (msg->rows.count + (msg->shard.key.count > 0))) - 1);
}

const void *message_row(const algebra *A, const message *msg, slong layer, ulong path, void *spare)
{
    const slong first = layer ? layer * message_rows_held(msg, msg->shard.rank) : 0;
    const slong place = message_place(msg, path), length = message_row_length(msg);
    const void *row = algebra_at(A, msg->data, (first + place) * message_pitch(msg));
    if (!msg->halved)
        return row;
    const void *negated =
        algebra_at(A, msg->data, (first + message_negated_place(msg, place)) * message_pitch(msg));
    A->ops->copy(A, spare, row, length);
    A->ops->reverse(A, algebra_at(A, spare, length), negated, length);
    return spare;
}
