#include "engine/master/leap.h"

#include "engine/master/random.h"

/* The vector after some updates, and the stops that it adds to. */
typedef struct {
    const algebra *algebra;
    const room *room;
    const stop *stops;
    int count;
    slong sites, length;             /* of a chunk */
    const void *factors[MOST_STOPS]; /* by stop; NULL if it gains nothing */
    const void *now;
    slong stride; /* between the chunks of `now`: 0 if they are all the same */
} mixing;

/* Each thread's rows begin with a chunk for the updates. Then come these. */
static void *sum_of_chunks(const mixing *x, int thread)
{
    return algebra_at(x->algebra, room_rows(x->room, x->algebra, thread), CHUNK);
}

static void *marginals_of(const mixing *x, int thread)
{
    return algebra_at(x->algebra, sum_of_chunks(x, thread), CHUNK);
}

static void mix_chunk(void *data, slong chunk, int thread)
{
    (void)thread;
    const mixing *x = data;
    const algebra *A = x->algebra;
    for (int i = 0; i < x->count; i++)
        if (x->factors[i] && x->stops[i].is_whole)
            A->ops->addmul(A, algebra_at(A, x->stops[i].out, chunk * x->length),
                           algebra_at(A, x->now, chunk * x->stride), x->factors[i], x->length);
}

/* The spins of the higher sites are the same throughout a chunk. Those of the lower ones show in the sum. */
static void tally_chunk(void *data, slong chunk, int thread)
{
    const mixing *x = data;
    const algebra *A = x->algebra;
    const void *row = algebra_at(A, x->now, chunk * x->length);
    void *total = room_rows(x->room, A, thread);
    A->ops->add(A, sum_of_chunks(x, thread), row, x->length);
    if (x->sites <= CHUNK_BITS)
        return;
    A->ops->zero(A, total, 2);
    A->ops->tally(A, total, row, x->length, 0);
    for (slong site = CHUNK_BITS; site < x->sites; site++)
        A->ops->add(A, algebra_at(A, marginals_of(x, thread), 2 * site + (chunk >> (site - CHUNK_BITS) & 1)),
                    total, 1);
}

/* Into the first thread's row. */
static void find_marginals(mixing *x)
{
    const algebra *A = x->algebra;
    const slong length = marginals_length(x->sites);
    for (int thread = 0; thread < x->room->threads; thread++) {
        A->ops->zero(A, sum_of_chunks(x, thread), x->length);
        A->ops->zero(A, marginals_of(x, thread), length);
    }
    room_share(x->room, (WORD(1) << x->sites) / x->length, tally_chunk, x);
    for (int thread = 1; thread < x->room->threads; thread++) {
        A->ops->add(A, sum_of_chunks(x, 0), sum_of_chunks(x, thread), x->length);
        A->ops->add(A, marginals_of(x, 0), marginals_of(x, thread), length);
    }
    for (slong site = 0; site < FLINT_MIN(x->sites, CHUNK_BITS); site++)
        A->ops->tally(A, algebra_at(A, marginals_of(x, 0), 2 * site), sum_of_chunks(x, 0), x->length,
                      UWORD(1) << site);
}

/* With a stride of 0, `now` is a row of ones, and stands for the marginals too. */
static void mix(mixing *x)
{
    const algebra *A = x->algebra;
    const void *marginals = x->stride ? NULL : x->now;
    bool has_whole = false;
    for (int i = 0; i < x->count; i++) {
        has_whole |= x->factors[i] && x->stops[i].is_whole;
        if (!x->factors[i] || x->stops[i].is_whole)
            continue;
        if (!marginals) {
            find_marginals(x);
            marginals = marginals_of(x, 0);
        }
        A->ops->addmul(A, x->stops[i].out, marginals, x->factors[i], marginals_length(x->sites));
    }
    if (has_whole)
        room_share(x->room, (WORD(1) << x->sites) / x->length, mix_chunk, x);
}

/* What the counts that are left out add to a probability lies between 0 and their chance. */
static void mix_the_rest(mixing *x, const weight_table *T)
{
    void *ones = room_rows(x->room, x->algebra, 0);
    set_ones(T, ones, FLINT_MAX(x->length, marginals_length(x->sites)));
    x->now = ones;
    x->stride = 0;
    for (int i = 0; i < x->count; i++)
        x->factors[i] = chance_of_the_rest(x->room->laws + i, x->algebra);
    mix(x);
}

void leap(const turn *t, const room *R, const errand *job, void *in, const stop *stops, int count)
{
    const algebra *A = t->algebra;
    const slong sites = t->program->count, states = WORD(1) << sites, length = FLINT_MIN(states, CHUNK);
    mixing x = {A, R, stops, count, sites, length, .stride = length};
    slong end = 0;
    for (int i = 0; i < count; i++) {
        if (!workers_need(R->workers, update_count_set(R->laws + i, job, stops[i].steps) ? R->laws : NULL))
            return;
        end = FLINT_MAX(end, R->laws[i].end);
        A->ops->zero(A, stops[i].out, stops[i].is_whole ? states : marginals_length(sites));
    }
    void *const vectors[] = {in, R->vectors[0]};
    random_prepare(t, R, job->table);
    for (slong updates = 0; updates < end && workers_report(R->workers, (double)((sites + 2) * states));
         updates++) {
        if (updates)
            random_update(t, R, vectors[updates % 2], x.now);
        x.now = vectors[updates % 2];
        for (int i = 0; i < count; i++) {
            const update_count *law = R->laws + i;
            x.factors[i] =
                law->first <= updates && updates < law->end ? chance_of_count(law, A, updates) : NULL;
        }
        mix(&x);
    }
    if (!A->rounds_down && job->domain->kind == DOMAIN_BALL)
        mix_the_rest(&x, job->table);
}
