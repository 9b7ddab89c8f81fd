#include "engine/linear/steps.h"

#include "engine/linear/jumps.h"
#include "engine/linear/surrogate.h"

static const double stencil_products = 3;

/* One pass over a band. */
typedef struct {
    const chain *chain;
    const band *out, *from;
    const band *first; /* in a mixture, the band before the step, and its weight in this term */
    const void *weight;
} stencil;

static void share_rows(const stencil *s, void (*row)(const void *data, slong site))
{
    const slong rows = s->out->rows;
    chain_share(s->chain, rows, stencil_products * (double)(rows * band_length(s->out)), row, s);
}

static void swap_bands(band *a, band *b)
{
    const band first = *a;
    *a = *b;
    *b = first;
}

static void update_means_at_once(const void *data, slong site)
{
    const stencil *s = data;
    const void *triple = site_numbers(s->chain, site, TRIPLE_UPDATE);
    for (slong d = s->out->low; d <= s->out->high && workers_go_on(s->chain->workers, d); d++)
        band_entry_of_product(band_at(s->out, site, d), triple, s->from, site, d);
}

/* P c P^T. The three entries of P c that one entry needs are held by their offsets modulo 3. */
static void update_pairs_at_once(const void *data, slong site)
{
    const stencil *s = data;
    const chain *c = s->chain;
    scalar halfway[3];
    for (int i = 0; i < 3; i++)
        scalar_init(c->D, halfway[i]);
    domain_set(c->D, band_at(s->out, site, 0), band_at(s->from, site, 0));
    for (slong ahead = 0; ahead <= s->out->high + 1 && workers_go_on(c->workers, ahead); ahead++) {
        band_entry_of_product(halfway[ahead % 3], site_numbers(c, site, TRIPLE_UPDATE), s->from, site, ahead);
        const slong d = ahead - 1;
        if (d < 1)
            continue;
        short_sum sum;
        sum_begin(&sum, c);
        for (int i = 0; i < 3; i++)
            sum_add(&sum, site_numbers(c, site + d, TRIPLE_UPDATE + i), halfway[(d - 1 + i) % 3]);
        sum_end(&sum, band_at(s->out, site, d));
        band_mirror(s->out, site, d);
    }
    for (int i = 0; i < 3; i++)
        scalar_clear(c->D, halfway[i]);
}

static void advance_at_once(band *out, const band *from, band_kind kind, slong steps)
{
    band spare = steps > 1 ? band_new_like(out) : (band){0};
    for (slong step = 0; step < steps && chain_goes_on(from->chain); step++) {
        if (step)
            swap_bands(out, &spare);
        share_rows(&(stencil){from->chain, out, .from = step ? &spare : from},
                   kind == OF_MEANS ? update_means_at_once : update_pairs_at_once);
    }
    band_free(&spare);
}

static void update_site(const band *b, band_kind kind, slong site, void *scratch)
{
    const chain *c = b->chain;
    for (slong d = b->low; d <= b->high; d++) {
        if (kind == OF_PAIRS && d == 0)
            continue;
        band_entry_of_product(scratch, site_numbers(c, site, TRIPLE_UPDATE), b, site, d);
        domain_set(c->D, band_at(b, site, d), scratch);
        if (kind == OF_PAIRS)
            domain_set(c->D, band_at(b, site + d, -d), scratch);
    }
}

static void advance_in_turn(const band *out, const band *from, band_kind kind, slong steps)
{
    const chain *c = from->chain;
    const slong colours = c->outline.model->update == UPDATE_CHECKERBOARD ? 2 : 1;
    const double products = stencil_products * (double)band_length(out);
    scalar scratch;
    scalar_init(c->D, scratch);
    band_copy(out, from);
    for (slong turn = 0; turn < colours * steps && chain_goes_on(c); turn++)
        for (slong site = turn % colours; site < out->rows && workers_report(c->workers, products);
             site += colours)
            update_site(out, kind, site, scratch);
    scalar_clear(c->D, scratch);
}

/* The two entries from which the walker at `site` jumps to this one. */
static void add_jumps(short_sum *sum, const band *b, slong site, slong offset)
{
    for (int side = -1; side <= 1; side += 2)
        sum_add(sum, site_numbers(b->chain, site, TRIPLE_PULL + 1 + side),
                band_at(b, site + side, offset - side));
}

static void mix_means(const void *data, slong site)
{
    const stencil *s = data;
    for (slong d = s->out->low; d <= s->out->high && workers_go_on(s->chain->workers, d); d++) {
        short_sum sum;
        sum_begin(&sum, s->chain);
        sum_add(&sum, s->weight, band_at(s->first, site, d));
        add_jumps(&sum, s->from, site, d);
        sum_end(&sum, band_at(s->out, site, d));
    }
}

/* Either walker jumps, unless they have met. The weights hold the 1/2 of that choice. */
static void mix_pairs(const void *data, slong site)
{
    const stencil *s = data;
    const chain *c = s->chain;
    void *diagonal = band_at(s->out, site, 0);
    domain_add(c->D, diagonal, band_at(s->from, site, 0), band_at(s->from, site, 0));
    domain_addmul(c->D, diagonal, s->weight, band_at(s->first, site, 0));
    for (slong d = 1; d <= s->out->high && workers_go_on(c->workers, d); d++) {
        short_sum sum;
        sum_begin(&sum, c);
        sum_add(&sum, s->weight, band_at(s->first, site, d));
        add_jumps(&sum, s->from, site, d);
        for (int side = -1; side <= 1; side += 2)
            sum_add(&sum, site_numbers(c, site + d, TRIPLE_PULL + 1 + side),
                    band_at(s->from, site, d + side));
        sum_end(&sum, band_at(s->out, site, d));
        band_mirror(s->out, site, d);
    }
}

/* No jump makes the greatest entry greater. */
static void add_tail(const band *out, const band *from, mag_t chance)
{
    mag_t greatest, size;
    mag_init(greatest);
    mag_init(size);
    for (slong i = 0; i < from->rows * band_length(from); i++) {
        arb_get_mag(size, (arb_srcptr)from->entries + i);
        mag_max(greatest, greatest, size);
    }
    mag_mul(chance, chance, greatest);
    for (slong i = 0; i < out->rows * band_length(out); i++)
        arb_add_error_mag((arb_ptr)out->entries + i, chance);
    mag_clear(greatest);
    mag_clear(size);
}

/* The sum over the numbers of jumps, by Horner's rule. */
static void advance_by_mixture(band *out, const band *from, band_kind kind, slong steps)
{
    const chain *c = from->chain;
    const slong most = jumps_counted(&c->outline, kind, steps);
    void *weights = chain_vector(c, most + 2);
    if (!weights)
        return;
    void *share = chain_at(c, weights, most + 1);
    band spare = band_new_like(out);
    mag_t more;
    mag_init(more);
    set_jump_chances(c, weights, more, most, kind, steps);
    domain_set_si(c->D, share, 1, 1);
    for (slong n = 1; kind == OF_PAIRS && n <= most && workers_go_on(c->workers, n); n++) {
        domain_scale(c->D, share, share, 1, 2);
        domain_mul(c->D, chain_at(c, weights, n), chain_at(c, weights, n), share);
    }
    for (slong n = most; n >= 0 && chain_goes_on(c); n--) {
        swap_bands(out, &spare);
        share_rows(&(stencil){c, out, &spare, from, chain_at(c, weights, n)},
                   kind == OF_MEANS ? mix_means : mix_pairs);
    }
    if (!mag_is_zero(more) && chain_goes_on(c))
        add_tail(out, from, more);
    mag_clear(more);
    band_free(&spare);
    algebra_free(&c->D->algebra, weights, most + 2);
}

void band_advance(band *out, const band *from, band_kind kind, slong steps)
{
    const outline *o = &from->chain->outline;
    if (!chain_goes_on(from->chain))
        return;
    if (steps == 0 || fmpq_is_zero(o->model->update_probability)) {
        band_copy(out, from);
    } else if (takes_surrogate(o)) {
        band_copy(out, from);
        surrogate_advance(out, kind == OF_PAIRS, steps);
    } else if (mixes_jumps(o->model)) {
        advance_by_mixture(out, from, kind, steps);
    } else if (o->model->update == UPDATE_PARALLEL) {
        advance_at_once(out, from, kind, steps);
    } else {
        advance_in_turn(out, from, kind, steps);
    }
}

double advance_products(const outline *o, band_kind kind, slong steps)
{
    const double passes = takes_surrogate(o)      ? 2 * (double)(kind * steps)
                          : mixes_jumps(o->model) ? (double)jumps_counted(o, kind, steps)
                                                  : (double)steps;
    return 1 + stencil_products * passes;
}
