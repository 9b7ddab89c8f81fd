#include "engine/master/pattern.h"

/* The bits of the index that the mask has, side by side. */
static slong packed(slong index, slong mask)
{
    slong result = 0;
    for (slong bit = 1; index & mask; bit *= 2, mask &= mask - 1)
        result |= index & mask & -mask ? bit : 0;
    return result;
}

void pattern_init(pattern *p, const layout *l, const bool *depends)
{
    p->layout = *l;
    p->bits = 0;
    for (int bit = 0; bit < l->width; bit++)
        if (depends[l->spins[bit]] || WORD(1) << bit < TABLE_RUN)
            p->bits |= WORD(1) << bit;
    p->length = FLINT_MAX(WORD(1) << __builtin_popcountl((ulong)p->bits), TABLE_RUN);
    for (slong i = 0; i < CHUNK && i >> l->width == 0; i += TABLE_RUN)
        p->at[i / TABLE_RUN] = (uint16_t)packed(i, p->bits);
}

void pattern_fill(const pattern *p, const algebra *A, void *table, entry_setter *set, const void *data)
{
    uint8_t values[SPIN_COUNT] = {0};
    slong state = 0, index = 0;
    do {
        for (ulong rest = (ulong)p->bits; rest; rest &= rest - 1)
            values[p->layout.spins[__builtin_ctzl(rest)]] = state >> __builtin_ctzl(rest) & 1;
        set(algebra_at(A, table, index++), data, values);
        state = (state - p->bits) & p->bits;
    } while (state && (index % CHUNK || algebra_goes_on(A)));
}

weighted_row pattern_term(const pattern *p, const algebra *A, const void *table, slong first, const void *row)
{
    return (weighted_row){row, algebra_at(A, table, packed(first, p->bits)), p->at, 0};
}

void pattern_scale(const pattern *p, const algebra *A, void *out, const void *v, const void *table)
{
    const slong states = WORD(1) << p->layout.width;
    for (slong first = 0; first < states; first += CHUNK) {
        const weighted_row term = pattern_term(p, A, table, first, algebra_at(A, v, first));
        A->ops->weigh(A, algebra_at(A, out, first), FLINT_MIN(states, CHUNK), &term, 1);
    }
}

void set_ones(const weight_table *T, void *row, slong length)
{
    const algebra *A = T->algebra;
    A->ops->copy(A, row, weight_at(T, 0, SLOT_ONE), 1);
    for (slong done = 1; done < length; done *= 2)
        A->ops->copy(A, algebra_at(A, row, done), row, done);
}
