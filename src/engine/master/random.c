#include "engine/master/random.h"

typedef struct {
    const turn *turn;
    const room *room;
    void *out;
    const void *in;
    slong length; /* of a row */
} update;

static void run_by_chunks(update u, void (*task)(void *data, slong chunk, int thread))
{
    room_share(u.room, (WORD(1) << u.turn->program->count) / u.length, task, &u);
}

static slong row_length(const turn *t)
{
    return WORD(1) << FLINT_MIN(t->program->count, CHUNK_BITS);
}

/* `in` is a row of ones. */
static void add_stays(void *data, slong chunk, int thread)
{
    (void)thread;
    const update *u = data;
    const algebra *A = u->turn->algebra;
    const program *P = u->turn->program;
    weighted_row terms[MOST_WIDTH];
    for (int i = 0; i < P->count; i++)
        terms[i] = turn_term(u->turn, P->stages + i, 0, chunk * u->length, u->in);
    A->ops->weigh(A, algebra_at(A, u->out, chunk * u->length), u->length, terms, P->count);
}

void random_prepare(const turn *t, const room *R, const weight_table *T)
{
    set_ones(T, R->rows, row_length(t));
    run_by_chunks((update){t, R, R->vectors[1], R->rows, row_length(t)}, add_stays);
}

static void add_flips(void *data, slong chunk, int thread)
{
    const update *u = data;
    const algebra *A = u->turn->algebra;
    const program *P = u->turn->program;
    const slong first = chunk * u->length;
    void *out = algebra_at(A, u->out, first), *stays = room_rows(u->room, A, thread);
    weighted_row terms[MOST_WIDTH];
    for (const stage *g = P->stages; g < P->stages + P->count; g++)
        terms[g - P->stages] =
            flip_term(u->turn, g, first, algebra_at(A, u->in, first ^ (WORD(1) << g->bit & -CHUNK)));
    A->ops->weigh(A, out, u->length, terms, P->count);
    A->ops->mul(A, stays, algebra_at(A, u->room->vectors[1], first), algebra_at(A, u->in, first), u->length);
    A->ops->add(A, out, stays, u->length);
}

void random_update(const turn *t, const room *R, void *out, const void *in)
{
    run_by_chunks((update){t, R, out, in, row_length(t)}, add_flips);
}

void run_at_random(const turn *t, const room *R, const weight_table *T, void *out, const void *in)
{
    random_prepare(t, R, T);
    for (int left = t->program->count; left > 0; left--) {
        void *next = left % 2 ? out : R->vectors[0];
        random_update(t, R, next, in);
        in = next;
    }
}
