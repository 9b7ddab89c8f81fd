#include "support/zigzags.h"

enum { MOST_RANK = 64 };

static slong size_of(const written *w)
{
    const int length = zigzag_length(&w->shape);
    return w->classes * (length + 1) << length;
}

written written_new(zigzag shape, slong classes)
{
    written w = {shape, classes, NULL};
    w.entries = _arb_vec_init(size_of(&w));
    return w;
}

void written_clear(written *w)
{
    _arb_vec_clear(w->entries, size_of(w));
}

arb_ptr written_at(const written *w, slong class, int marked, int path)
{
    const int length = zigzag_length(&w->shape);
    return w->entries + ((class * (length + 1) + marked + 1) << length) + path;
}

static int spin_at(const zigzag *shape, int path, int half, int time)
{
    return time < 0 ? 0 : path >> zigzag_position(shape, (instant){half, time}) & 1;
}

static int pattern_at(const zigzag *shape, int path, instant at)
{
    int pattern = 0;
    for (int time = at.time - 2; time <= at.time; time++)
        pattern = 2 * pattern + spin_at(shape, path, at.half, time);
    return pattern;
}

static void multiply_out(arb_t value, const message *m, const zigzag *shape, int marked, int path)
{
    arb_ptr vectors = _arb_vec_init(2 * MOST_RANK + 1), now = vectors, next = now + MOST_RANK,
            entry = next + MOST_RANK;
    arb_one(now);
    for (int position = 0; position < zigzag_length(shape); position++) {
        const instant at = zigzag_instant(shape, position);
        const int kind = marked == UNMARKED || position < marked ? BEFORE_MARK
                         : position == marked                    ? AT_MARK
                                                                 : AFTER_MARK;
        const int pattern = 8 * kind + pattern_at(shape, path, at);
        if (at.time >= m->shape.length[at.half]) {
            if (kind == AT_MARK || (at.time && pattern % 2 && sender_moves(shape, at)))
                _arb_vec_zero(now, MOST_RANK);
            continue;
        }
        const message_block b = message_block_at(m, at, pattern);
        _arb_vec_zero(next, MOST_RANK);
        for (int i = 0; b.entries && i < b.rows * b.columns; i++) {
            arb_set_d(entry, b.entries[i]);
            arb_addmul(next + i % b.columns, now + i / b.columns, entry, ZIGZAG_PRECISION);
        }
        _arb_vec_set(now, next, MOST_RANK);
    }
    arb_set(value, now);
    _arb_vec_clear(vectors, 2 * MOST_RANK + 1);
}

written written_from(const message *messages, slong classes, zigzag shape)
{
    const written w = written_new(shape, classes);
    const int length = zigzag_length(&shape);
    for (slong class = 0; class < classes; class ++)
        for (int marked = UNMARKED; marked < (messages->marked ? length : 0); marked++)
            for (int path = 0; path < 1 << length; path++)
                multiply_out(written_at(&w, class, marked, path), messages + class, &shape, marked, path);
    return w;
}

/* One way for a site to lie between an old path and a new one, which agree in the site's own spins. */
typedef struct {
    const weight_table *table;
    slong c;
    int direction;
    const zigzag *shape; /* the new one */
    int old, new;
} history;

static int neighbours_at(const history *h, int half, int time)
{
    const int near = spin_at(h->shape, h->old, half, time), far = spin_at(h->shape, h->new, half, time);
    return h->direction > 0 ? 2 * near + far : 2 * far + near;
}

static arb_srcptr update_at(const history *h, instant at, bool other_way)
{
    const int spin = spin_at(h->shape, h->new, at.half, at.time) ^ other_way;
    return (arb_srcptr)update_row(h->table, h->c, at.time - 1, 0, spin) +
           neighbours_at(h, at.half, at.time - 1);
}

static void chance_of(arb_t chance, const history *h)
{
    arb_set(chance, weight_at(h->table, h->c, h->direction > 0 ? SLOT_DRAW : SLOT_FIELD_AND_RIGHT));
    const int start = h->direction > 0 ? SLOT_LEFT_GIVEN_RIGHT : SLOT_RIGHT_GIVEN_LEFT;
    for (int position = 0; position < zigzag_length(h->shape); position++) {
        const instant at = zigzag_instant(h->shape, position);
        if (at.time == 0 && !sender_moves(h->shape, at))
            arb_mul(chance, chance, weight_at(h->table, h->c, start + neighbours_at(h, at.half, 0)),
                    ZIGZAG_PRECISION);
        if (at.time > 0 && sender_moves(h->shape, at))
            arb_mul(chance, chance, update_at(h, at, false), ZIGZAG_PRECISION);
    }
}

static void add_history(const written *out, const written *in, const history *h, mark_kind kind, int half)
{
    const slong near = (h->direction > 0 ? left_class : right_class)(h->table, h->c);
    const slong far = (h->direction > 0 ? right_class : left_class)(h->table, h->c);
    arb_ptr chance = _arb_vec_init(2), term = chance + 1;
    chance_of(chance, h);
    for (int marked = UNMARKED; marked < zigzag_length(h->shape); marked++)
        arb_addmul(written_at(out, far, marked, h->new), written_at(in, near, marked, h->old), chance,
                   ZIGZAG_PRECISION);
    for (instant at = {half, kind == RESPONSE_MARK}; kind && at.time < h->shape->length[half]; at.time++) {
        if (!sender_moves(h->shape, at))
            continue;
        arb_mul_si(term, chance, spin_at(h->shape, h->new, half, at.time) ? -1 : 1, ZIGZAG_PRECISION);
        if (kind == RESPONSE_MARK)
            arb_mul(term, term, update_at(h, at, true), ZIGZAG_PRECISION);
        arb_addmul(written_at(out, far, zigzag_position(h->shape, at), h->new),
                   written_at(in, near, UNMARKED, h->old), term, ZIGZAG_PRECISION);
    }
    _arb_vec_clear(chance, 2);
}

written written_pass(const written *in, const weight_table *T, slong site, int direction, mark_kind kind,
                     int half)
{
    zigzag shape = in->shape;
    shape.sender_starts = !shape.sender_starts;
    const written out = written_new(shape, in->classes);
    const int length = zigzag_length(&shape);
    int own = 0;
    for (int position = 0; position < length; position++)
        own |= sender_moves(&shape, zigzag_instant(&shape, position)) << position;
    for (slong c = first_case(T, site); c < first_case(T, site) + T->cases_per_site; c++)
        for (int old = 0; old < 1 << length; old++)
            for (int new = 0; new < 1 << length; new ++)
                if (((old ^ new) & own) == 0)
                    add_history(&out, in, &(history){T, c, direction, &shape, old, new}, kind, half);
    return out;
}

void weight_of_path(arb_t weight, const norm_weight *w, const zigzag *shape, int path)
{
    arb_t factor;
    arb_init(factor);
    arb_one(weight);
    for (int position = 0; position < zigzag_length(shape); position++) {
        const instant at = zigzag_instant(shape, position);
        arb_set_d(factor, norm_factor(w, shape, at, pattern_at(shape, path, at)));
        arb_mul(weight, weight, factor, ZIGZAG_PRECISION);
    }
    arb_clear(factor);
}

void start_of_path(arb_t chance, const weight_table *T, crossing x, const zigzag *shape, int path)
{
    arb_one(chance);
    for (int half = 0; half < 2; half++) {
        const slong site = x.sender + (shape->sender_starts == half ? x.direction : 0);
        if (shape->length[half])
            arb_mul(chance, chance,
                    weight_at(T, first_case(T, site), SLOT_SPIN + spin_at(shape, path, half, 0)),
                    ZIGZAG_PRECISION);
    }
}
