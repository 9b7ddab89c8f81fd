#include "support/zigzags.h"

#include <string.h>

#include "support/solving.h"

enum { MOST_RANK = 64 };

static slong size_of(const written *w)
{
    const int length = zigzag_length(&w->shape);
    return w->classes * (length + 1) * path_count(&w->shape);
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
    return w->entries + (class * (length + 1) + marked + 1) * path_count(&w->shape) + path;
}

/* The latest spin of the sender, who is site 0, or of the receiver. */
static int spin_at(const zigzag *shape, int path, int site, int half, int time)
{
    time -= time >= 0 && !site_moves(shape, site, (instant){half, time});
    return time < 0 ? 0 : path >> path_bit(shape, site, (instant){half, time}) & 1;
}

static int pattern_at(const zigzag *shape, int path, instant at)
{
    int pattern = 0;
    for (int time = at.time - 2 + shape->together; time <= at.time; time++)
        for (int site = 0; time >= 0 && site < 2; site++)
            if (site_moves(shape, site, (instant){at.half, time}))
                pattern = 2 * pattern + spin_at(shape, path, site, at.half, time);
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
        const int pattern = SPINS * kind + pattern_at(shape, path, at);
        if (at.time >= m->shape.length[at.half]) {
            if (kind == AT_MARK ||
                (at.time && sender_moves(shape, at) && spin_at(shape, path, 0, at.half, at.time)))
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
            for (int path = 0; path < path_count(&shape); path++)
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
    const zigzag old = zigzag_turned(*h->shape);
    const int near = spin_at(&old, h->old, 0, half, time), far = spin_at(h->shape, h->new, 1, half, time);
    return h->direction > 0 ? 2 * near + far : 2 * far + near;
}

/* On a checkerboard a step is two times, and the time 1 is the start of the second colour. */
static arb_srcptr chance_at(const history *h, instant at, chance_kind kind)
{
    const bool by_colour = h->table->model->update == UPDATE_CHECKERBOARD;
    const int own = spin_at(h->shape, h->new, 0, at.half, at.time - 1),
              spin = spin_at(h->shape, h->new, 0, at.half, at.time);
    static const arb_struct never;
    if (by_colour && at.time == 1)
        return kind == CHANCE_UPDATE ? weight_at(h->table, h->c, SLOT_SPIN + spin) : &never;
    return (arb_srcptr)chance_row(h->table, h->c, by_colour ? (at.time - 2) / 2 : at.time - 1, kind, own,
                                  spin) +
           neighbours_at(h, at.half, at.time - 1);
}

/* With the response in place of the update at one position, unless that is UNMARKED. */
static void chance_of(arb_t chance, const history *h, int responding)
{
    arb_set(chance, weight_at(h->table, h->c, h->direction > 0 ? SLOT_DRAW : SLOT_FIELD_AND_RIGHT));
    const int start = h->direction > 0 ? SLOT_LEFT_GIVEN_RIGHT : SLOT_RIGHT_GIVEN_LEFT;
    for (int position = 0; position < zigzag_length(h->shape); position++) {
        const instant at = zigzag_instant(h->shape, position);
        if (at.time == 0 && site_moves(h->shape, 1, at))
            arb_mul(chance, chance,
                    neighbours_row(h->table, h->c, start + neighbours_at(h, at.half, 0),
                                   spin_at(h->shape, h->new, 0, at.half, 0)),
                    ZIGZAG_PRECISION);
        if (at.time > 0 && sender_moves(h->shape, at))
            arb_mul(chance, chance, chance_at(h, at, position == responding ? CHANCE_TRIAL : CHANCE_UPDATE),
                    ZIGZAG_PRECISION);
        if (position == responding)
            arb_mul(chance, chance, chance_at(h, at, CHANCE_COUNTED), ZIGZAG_PRECISION);
    }
}

static void add_history(const written *out, const written *in, const history *h, mark_kind kind, int half)
{
    const slong near = (h->direction > 0 ? left_class : right_class)(h->table, h->c);
    const slong far = (h->direction > 0 ? right_class : left_class)(h->table, h->c);
    arb_ptr chance = _arb_vec_init(2), term = chance + 1;
    chance_of(chance, h, UNMARKED);
    for (int marked = UNMARKED; marked < zigzag_length(h->shape); marked++)
        arb_addmul(written_at(out, far, marked, h->new), written_at(in, near, marked, h->old), chance,
                   ZIGZAG_PRECISION);
    for (instant at = {half, kind == RESPONSE_MARK}; kind && at.time < h->shape->length[half]; at.time++) {
        if (!sender_moves(h->shape, at))
            continue;
        chance_of(term, h, kind == RESPONSE_MARK ? zigzag_position(h->shape, at) : UNMARKED);
        arb_mul_si(term, term, spin_at(h->shape, h->new, 0, half, at.time) ? -1 : 1, ZIGZAG_PRECISION);
        arb_addmul(written_at(out, far, zigzag_position(h->shape, at), h->new),
                   written_at(in, near, UNMARKED, h->old), term, ZIGZAG_PRECISION);
    }
    _arb_vec_clear(chance, 2);
}

written written_pass(const written *in, const weight_table *T, slong site, int direction, mark_kind kind,
                     int half)
{
    const zigzag shape = zigzag_turned(in->shape);
    const written out = written_new(shape, in->classes);
    const int length = zigzag_length(&shape);
    int own = 0;
    for (int position = 0; position < length; position++)
        own |= sender_moves(&shape, zigzag_instant(&shape, position))
               << path_bit(&shape, 0, zigzag_instant(&shape, position));
    for (slong c = first_case(T, site); c < first_case(T, site) + T->cases_per_site; c++)
        for (int old = 0; old < path_count(&shape); old++)
            for (int new = 0; new < path_count(&shape); new ++)
                if (((opposite_path(&shape, old) ^ new) & own) == 0)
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

/* From the table of the left site. */
static void start_of_coupled_pair(arb_t chance, const weight_table *T, crossing x, int path)
{
    const int spins = x.direction > 0 ? path : (path << 1 | (path >> 1 & 1));
    const int left = spins & 1, right = spins >> 1 & 1;
    const slong c = first_case(T, x.sender - (x.direction < 0)) + x.class;
    arb_add(chance, neighbours_row(T, c, SLOT_PAIR + right, left),
            neighbours_row(T, c, SLOT_PAIR + 2 + right, left), ZIGZAG_PRECISION);
    if (T->model->geometry == GEOMETRY_OPEN && c == T->cases - 1)
        arb_set(chance, weight_at(T, 0, SLOT_SPIN + right));
    arb_mul(chance, chance, weight_at(T, c, SLOT_SPIN + left), ZIGZAG_PRECISION);
}

void start_of_path(arb_t chance, const weight_table *T, crossing x, const zigzag *shape, int path)
{
    arb_one(chance);
    for (int i = 0; i < 4; i++)
        if (shape->length[i / 2] && site_moves(shape, i % 2, (instant){i / 2, 0}))
            arb_mul(chance, chance,
                    weight_at(T, first_case(T, x.sender + i % 2 * x.direction),
                              SLOT_SPIN + spin_at(shape, path, i % 2, i / 2, 0)),
                    ZIGZAG_PRECISION);
    if (pair_start_slots(T->model))
        start_of_coupled_pair(chance, T, x, path);
}

void add_random_own_past(text *flags, uint64_t *seed)
{
    static const char *const rules[] = {
        "--self-coupling -1/2",     "--self-coupling 1",
        "--update-probability 1/3", "--rule metropolis",
        "--rule metropolis",        "--rule metropolis --update-probability 3/4 --self-coupling 1/2"};
    const bool in_balance = strstr(text_string(flags), "equilibrium");
    text_format(flags, " %s", rules[random_below(seed, in_balance ? 2 : 6)]);
}
