#include "engine/linear/band.h"

band band_new_like(const band *b)
{
    band made = *b;
    made.entries = chain_goes_on(b->chain) ? chain_vector(b->chain, b->rows * band_length(b)) : NULL;
    made.rows = made.entries ? b->rows : 0;
    return made;
}

band band_new(const chain *c, slong rows, slong reach)
{
    const slong ring = c->outline.ring;
    const bool whole = ring && 2 * reach + 1 >= ring;
    return band_new_like(
        &(band){c, rows, whole ? -((ring - 1) / 2) : -reach, whole ? ring / 2 : reach, ring, NULL});
}

band band_new_vector(const chain *c)
{
    return band_new_like(&(band){c, c->outline.cell, .period = 1});
}

void band_free(band *b)
{
    if (b->entries)
        algebra_free(&b->chain->D->algebra, b->entries, b->rows * band_length(b));
    b->entries = NULL;
    b->rows = 0;
}

void band_copy(const band *out, const band *b)
{
    for (slong site = 0; site < out->rows && workers_go_on(b->chain->workers, site); site++)
        for (slong offset = out->low; offset <= out->high; offset++)
            domain_set(b->chain->D, band_at(out, site, offset), band_at(b, site, offset));
}

void band_dot(void *out, const band *a, slong i, const band *b, slong j)
{
    const chain *c = a->chain;
    scalar part;
    scalar_init(c->D, part);
    domain_set(c->D, out, c->zero);
    /* On a ring, b's row may end and begin again within a's. */
    for (slong done = 0, run = 0; done < band_length(a); done += run) {
        const slong index = band_index(b, i + a->low + done - j);
        run = index < 0 ? 1 : FLINT_MIN(band_length(a) - done, band_length(b) - index);
        if (index < 0)
            continue;
        domain_dot(c->D, part, chain_at(c, band_row(a, i), done), chain_at(c, band_row(b, j), index), 1, run);
        domain_add(c->D, out, out, part);
    }
    scalar_clear(c->D, part);
}

void band_even_dot(void *out, const band *a, const band *b)
{
    const domain *D = a->chain->D;
    domain_dot(D, out, band_at(a, 0, 1), band_at(b, 0, 1), 1, a->high);
    domain_add(D, out, out, out);
    domain_addmul(D, out, band_at(a, 0, 0), band_at(b, 0, 0));
}

void band_entry_of_product(void *out, const void *triple, const band *b, slong site, slong offset)
{
    short_sum sum;
    sum_begin(&sum, b->chain);
    for (slong side = -1; side <= 1; side++)
        sum_add(&sum, chain_at(b->chain, triple, side + 1), band_at(b, site + side, offset - side));
    sum_end(&sum, out);
}
