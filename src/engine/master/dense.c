/* The new spins form a low group, a middle one and the rest. Given the old state, they are independent. So
   for a row of old states, the chances of each group's states are a few rows, and a new state pairs one of
   each. */
#include "engine/master/dense.h"

typedef struct {
    const turn *turn;
    const room *room;
    const weight_table *table;
    void *out;
    const void *in;
    int low, middle;      /* the sizes of those groups */
    slong states, length; /* the old ones, and those of a row */
} product;

static void *row_at(const product *p, const void *rows, slong i)
{
    return algebra_at(p->turn->algebra, rows, i * p->length);
}

static void times_chance(const product *p, void *out, const void *row, int bit, slong value, slong first)
{
    const weighted_row term = turn_term(p->turn, p->turn->program->stages + bit, (int)value, first, row);
    p->turn->algebra->ops->weigh(p->turn->algebra, out, p->length, &term, 1);
}

/* From the first row, one for each state of these new spins. */
static void branch(const product *p, void *rows, int from_bit, int bits, slong first)
{
    for (int k = 0; k < bits; k++)
        for (slong i = 0; i < WORD(1) << k; i++) {
            times_chance(p, row_at(p, rows, i + (WORD(1) << k)), row_at(p, rows, i), from_bit + k, 1, first);
            times_chance(p, row_at(p, rows, i), row_at(p, rows, i), from_bit + k, 0, first);
        }
}

static void set_low_rows(const product *p, void *rows, slong first)
{
    set_ones(p->table, rows, p->length);
    branch(p, rows, 0, p->low, first);
}

/* From the first row, and with the chance of this state of the rest. */
static void set_middle_rows(const product *p, void *rows, slong rest, slong first)
{
    for (int bit = p->low + p->middle; bit < p->turn->program->count; bit++, rest /= 2)
        times_chance(p, rows, rows, bit, rest % 2, first);
    branch(p, rows, p->low, p->middle, first);
}

static void forward_for_rest(void *data, slong rest, int thread)
{
    const product *p = data;
    const algebra *A = p->turn->algebra;
    const slong lows = WORD(1) << p->low, block = lows << p->middle;
    void *low = room_rows(p->room, A, thread), *middle = row_at(p, low, lows),
         *out = algebra_at(A, p->out, rest * block);
    A->ops->zero(A, out, block);
    for (slong first = 0; first < p->states && workers_report(p->room->workers, 0); first += p->length) {
        set_low_rows(p, low, first);
        A->ops->copy(A, middle, algebra_at(A, p->in, first), p->length);
        set_middle_rows(p, middle, rest, first);
        for (slong i = 0; i < block; i++)
            A->ops->dot(A, algebra_at(A, out, i), row_at(p, middle, i >> p->low),
                        row_at(p, low, i & (lows - 1)), p->length);
    }
}

static void backward_for_row(void *data, slong row, int thread)
{
    const product *p = data;
    const algebra *A = p->turn->algebra;
    const slong first = row * p->length, lows = WORD(1) << p->low, middles = WORD(1) << p->middle;
    void *low = room_rows(p->room, A, thread), *middle = row_at(p, low, lows),
         *sum = row_at(p, middle, middles);
    void *out = algebra_at(A, p->out, first);
    A->ops->zero(A, out, p->length);
    set_low_rows(p, low, first);
    for (slong state = 0;
         state < WORD(1) << p->turn->program->count && workers_report(p->room->workers, 0);) {
        set_ones(p->table, middle, p->length);
        set_middle_rows(p, middle, state >> (p->low + p->middle), first);
        for (slong i = 0; i < middles; i++) {
            A->ops->zero(A, sum, p->length);
            for (slong j = 0; j < lows; j++)
                A->ops->addmul(A, sum, row_at(p, low, j), algebra_at(A, p->in, state++), p->length);
            A->ops->mul(A, sum, sum, row_at(p, middle, i), p->length);
            A->ops->add(A, out, sum, p->length);
        }
    }
}

void run_dense(const turn *t, const room *R, const weight_table *T, void *out, const void *in, bool backward)
{
    const int width = t->program->count, low = FLINT_MIN(width / 2, GROUP_BITS),
              middle = FLINT_MIN(width - low, GROUP_BITS);
    const slong states = WORD(1) << t->program->stages->pattern.layout.width;
    product p = {t, R, T, out, in, low, middle, states, FLINT_MIN(states, DENSE_ROW)};
    if (backward)
        room_share(R, states / p.length, backward_for_row, &p);
    else
        room_share(R, WORD(1) << (width - low - middle), forward_for_rest, &p);
}
