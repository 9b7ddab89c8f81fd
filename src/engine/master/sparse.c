#include "engine/master/sparse.h"

/* Some stages that go through a vector together. */
typedef struct {
    const turn *turn;
    const room *room;
    const stage *first, *end;
    void *out;
    const void *in;
    slong length; /* of a row */
} sweep;

static bool keeps_width(const stage *g)
{
    return g->leaving != NO_SPIN && g->entering != NO_SPIN;
}

static bool stays_in_chunk(const stage *g)
{
    return keeps_width(g) && g->bit < CHUNK_BITS;
}

/* The index with a bit of this value put in. */
static slong with_bit(slong index, int bit, slong value)
{
    const slong low = index & ((WORD(1) << bit) - 1);
    return 2 * (index - low) + (value << bit) + low;
}

static void stay_or_flip(const sweep *s, const stage *g, void *out, slong first, const void *own,
                         const void *other)
{
    const weighted_row terms[] = {turn_term(s->turn, g, 0, first, own), flip_term(s->turn, g, first, other)};
    s->turn->algebra->ops->weigh(s->turn->algebra, out, s->length, terms, 2);
}

static void run_within_chunk(void *data, slong chunk, int thread)
{
    const sweep *s = data;
    const algebra *A = s->turn->algebra;
    const slong first = chunk * s->length;
    void *out = algebra_at(A, s->out, first);
    const void *now = algebra_at(A, s->in, first);
    for (const stage *g = s->first; g < s->end; g++) {
        void *next = g + 1 == s->end && now != out
                         ? out
                         : algebra_at(A, room_rows(s->room, A, thread), (g - s->first) % 2 * s->length);
        stay_or_flip(s, g, next, first, now, now);
        now = next;
    }
    if (now != out)
        A->ops->copy(A, out, now, s->length);
}

static void run_across_chunks(void *data, slong pair, int thread)
{
    const sweep *s = data;
    const algebra *A = s->turn->algebra;
    const slong low = with_bit(pair * CHUNK, s->first->bit, 0), high = low + (WORD(1) << s->first->bit);
    const void *lower = algebra_at(A, s->in, low), *higher = algebra_at(A, s->in, high);
    void *kept = room_rows(s->room, A, thread);
    stay_or_flip(s, s->first, kept, low, lower, higher);
    stay_or_flip(s, s->first, algebra_at(A, s->out, high), high, higher, lower);
    A->ops->copy(A, algebra_at(A, s->out, low), kept, CHUNK);
}

static void widen(void *data, slong row, int thread)
{
    (void)thread;
    const sweep *s = data;
    const algebra *A = s->turn->algebra;
    const slong first = row * s->length;
    for (int value = 0; value < 2; value++) {
        void *out = algebra_at(A, s->out, with_bit(first, s->first->bit, value));
        if (s->first->subject == NO_SPIN) {
            A->ops->copy(A, out, algebra_at(A, s->in, first), s->length);
        } else {
            const weighted_row term = turn_term(s->turn, s->first, value, first, algebra_at(A, s->in, first));
            A->ops->weigh(A, out, s->length, &term, 1);
        }
    }
}

static void narrow(void *data, slong row, int thread)
{
    (void)thread;
    const sweep *s = data;
    const algebra *A = s->turn->algebra;
    const slong first = row * s->length;
    const void *rows[] = {algebra_at(A, s->in, with_bit(first, s->first->bit, 0)),
                          algebra_at(A, s->in, with_bit(first, s->first->bit, 1))};
    void *out = algebra_at(A, s->out, first);
    if (s->first->subject == NO_SPIN) {
        A->ops->copy(A, out, rows[0], s->length);
        A->ops->add(A, out, rows[1], s->length);
    } else {
        const weighted_row terms[] = {turn_term(s->turn, s->first, 0, first, rows[0]),
                                      turn_term(s->turn, s->first, 1, first, rows[1])};
        A->ops->weigh(A, out, s->length, terms, 2);
    }
}

void run_stages(const turn *t, const room *R, void *out, const void *in)
{
    const stage *end = t->program->stages + t->program->count, *in_place_from = end;
    while (in_place_from > t->program->stages && keeps_width(in_place_from - 1))
        in_place_from--;
    for (sweep s = {t, R, t->program->stages, .in = in}; s.first < end; s.first = s.end, s.in = s.out) {
        const stage *g = s.first;
        for (s.end = g + 1; stays_in_chunk(g) && s.end < end && stays_in_chunk(s.end);)
            s.end++;
        const int width = g->pattern.layout.width;
        s.out = s.end >= in_place_from ? out : R->vectors[(width + (g->leaving == NO_SPIN)) % 2];
        s.length = WORD(1) << FLINT_MIN(keeps_width(g) ? width : g->bit, CHUNK_BITS);
        const slong rows = (WORD(1) << width) / s.length;
        if (!keeps_width(g))
            room_share(R, rows, g->leaving == NO_SPIN ? widen : narrow, &s);
        else if (stays_in_chunk(g))
            room_share(R, rows, run_within_chunk, &s);
        else
            room_share(R, rows / 2, run_across_chunks, &s);
    }
}
