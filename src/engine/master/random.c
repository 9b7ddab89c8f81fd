#include "engine/master/random.h"

typedef struct {
    const turn *turn;
    const room *room;
    void *out;
    const void *in;
    slong length;                         /* of a row */
    uint16_t in_order[CHUNK / TABLE_RUN]; /* for a table that is as long as the row */
} update;

static void run_by_chunks(update u, void (*task)(void *data, slong chunk, int thread))
{
    for (slong i = 0; i < u.length; i += TABLE_RUN)
        u.in_order[i / TABLE_RUN] = (uint16_t)i;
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
    run_by_chunks((update){t, R, R->vectors[1], R->rows, .length = row_length(t)}, add_stays);
}

static void stay_or_flip(void *data, slong chunk, int thread)
{
    (void)thread;
    const update *u = data;
    const algebra *A = u->turn->algebra;
    const program *P = u->turn->program;
    const slong first = chunk * u->length;
    weighted_row terms[MOST_WIDTH + 1];
    terms[0] = (weighted_row){algebra_at(A, u->in, first), algebra_at(A, u->room->vectors[1], first),
                              u->in_order, 0};
    for (const stage *g = P->stages; g < P->stages + P->count; g++)
        terms[1 + (g - P->stages)] =
            flip_term(u->turn, g, first, algebra_at(A, u->in, first ^ (WORD(1) << g->bit & -CHUNK)));
    A->ops->weigh(A, algebra_at(A, u->out, first), u->length, terms, 1 + P->count);
}

void random_update(const turn *t, const room *R, void *out, const void *in)
{
    run_by_chunks((update){t, R, out, in, .length = row_length(t)}, stay_or_flip);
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
