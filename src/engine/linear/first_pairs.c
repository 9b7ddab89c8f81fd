#include "engine/linear/first_pairs.h"

#include <stdlib.h>

/* x^k at the temperature of the start. In an exact form, that of a quench must be a fraction. */
static void start_x_power(const domain *D, void *out, const model *m, const fmpz_t k)
{
    if (!model_is_quenched(m)) {
        domain_x_power(D, out, k);
        return;
    }
    model at_start = *m; /* which borrows all it has */
    at_start.temperature = m->start_temperature;
    domain warm;
    if (IN_EXACT_FORMS >> D->kind & 1) {
        fmpq_t power;
        fmpq_init(power);
        domain_init(&warm, DOMAIN_FRACTION, 0, &at_start);
        domain_x_power(&warm, power, k);
        domain_set_fmpq(D, out, power);
        fmpq_clear(power);
    } else {
        domain_init_at_start(&warm, D, &at_start);
        domain_x_power(&warm, out, k);
    }
    domain_clear(&warm);
}

void set_start_tanh(const domain *D, void *out, const model *m, const fmpz_t k)
{
    scalar power, total;
    fmpz_t size;
    scalar_init(D, power);
    scalar_init(D, total);
    fmpz_init(size);
    fmpz_abs(size, k);
    start_x_power(D, power, m, size);
    domain_set_si(D, out, 1, 1);
    domain_add(D, total, out, power);
    domain_sub(D, out, out, power);
    domain_div(D, out, out, total);
    domain_scale(D, out, out, fmpz_sgn(k), 1);
    scalar_clear(D, power);
    scalar_clear(D, total);
    fmpz_clear(size);
}

void set_start_decay(const domain *D, void *amplitude, void *q, const model *m)
{
    if (m->start == START_PRODUCT) {
        set_mean_sign(D, q, m);
        domain_set_fmpq(D, amplitude, m->m0);
        domain_mul(D, amplitude, amplitude, amplitude);
    } else {
        const fmpz bond = !fmpq_is_zero(m->bond); /* in units of u */
        set_start_tanh(D, q, m, &bond);
        domain_set_si(D, amplitude, 1, 1);
    }
}

static void set_independent_row(const void *data, slong site)
{
    const band *pairs = data;
    const chain *c = pairs->chain;
    const model *m = c->outline.model;
    scalar factor;
    scalar_init(c->D, factor);
    domain_set_fmpq(c->D, factor, m->m0 + (model_is_sample(m) ? site : 0));
    for (slong d = 1; d <= pairs->high && workers_go_on(c->workers, d); d++) {
        void *entry = band_at(pairs, site, d);
        if (c->outline.drops_signs)
            domain_mul(c->D, factor, factor, c->eta);
        domain_set_fmpq(c->D, entry, m->m0 + (model_is_sample(m) ? wrap(site + d, m->sites) : 0));
        domain_mul(c->D, entry, entry, factor);
    }
    scalar_clear(c->D, factor);
}

/* An arc of bonds has the product t of their tanh. In a frustrated loop it also has its deficit, which is
   1 - |t| over x^k for the weakest bond k, and so has a limit at T = 0. */
enum { ARC_TANH, ARC_DEFICIT, ARC_NUMBERS };

/* Gibbs' state on a loop of bonds, or on a line. Peretto's is two such loops, or one that goes round twice.
 */
typedef struct {
    const band *pairs;
    slong length; /* 0 for a line */
    bool is_frustrated;
    void *bonds; /* as arcs, to the left of each site of the cell */
    int *signs;  /* of those */
} loop;

static const void *bond_before(const loop *g, slong site)
{
    const chain *c = g->pairs->chain;
    return chain_at(c, g->bonds, ARC_NUMBERS * wrap(site, c->outline.cell));
}

/* arcs[n] holds the n bonds from `site` on in this direction, without their signs. */
static void fill_arcs(const loop *g, void *arcs, slong longest, slong site, slong direction)
{
    const chain *c = g->pairs->chain;
    domain_set_si(c->D, arcs, 1, 1);
    for (slong n = 1; n <= longest && workers_go_on(c->workers, n); n++) {
        const void *bond = bond_before(g, direction > 0 ? site + n : site + 1 - n);
        void *arc = chain_at(c, arcs, ARC_NUMBERS * n), *shorter = chain_at(c, arc, -ARC_NUMBERS);
        domain_mul(c->D, arc, shorter, bond);
        if (g->is_frustrated) {
            domain_set(c->D, chain_at(c, arc, ARC_DEFICIT), chain_at(c, shorter, ARC_DEFICIT));
            domain_addmul(c->D, chain_at(c, arc, ARC_DEFICIT), shorter, chain_at(c, bond, ARC_DEFICIT));
        }
    }
}

/* The correlation of the ends of an arc, but for the signs of its bonds. The two others are the rest of the
   loop, and all of it. */
static void set_across(const loop *g, void *out, const void *arc, const void *rest, const void *all)
{
    const chain *c = g->pairs->chain;
    scalar total;
    scalar_init(c->D, total);
    if (g->is_frustrated) {
        domain_sub(c->D, out, chain_at(c, rest, ARC_DEFICIT), chain_at(c, arc, ARC_DEFICIT));
        domain_set(c->D, total, chain_at(c, all, ARC_DEFICIT));
    } else {
        domain_add(c->D, out, arc, rest);
        domain_set_si(c->D, total, 1, 1);
        domain_add(c->D, total, total, all);
    }
    domain_div(c->D, out, out, total);
    scalar_clear(c->D, total);
}

static void set_equilibrium_row(const void *data, slong site)
{
    const loop *g = data;
    const chain *c = g->pairs->chain;
    const slong ring = c->outline.ring, longest = g->length ? g->length : g->pairs->high;
    const slong size = ARC_NUMBERS * (longest + g->length + 2);
    void *ahead = chain_vector(c, size);
    if (!ahead)
        return;
    void *behind = chain_at(c, ahead, ARC_NUMBERS * (longest + 1));
    fill_arcs(g, ahead, longest, site, 1);
    fill_arcs(g, behind, g->length, site, -1);
    int sign = 1;
    for (slong n = 1; n <= longest && workers_go_on(c->workers, n); n++) {
        const slong d = ring ? n % ring : n;
        sign *= g->signs[wrap(site + n, c->outline.cell)];
        if (d == 0 || d > g->pairs->high || (c->outline.model->start == START_PERETTO && n % 2))
            continue;
        void *entry = band_at(g->pairs, site, d);
        if (g->length)
            set_across(g, entry, chain_at(c, ahead, ARC_NUMBERS * n),
                       chain_at(c, behind, ARC_NUMBERS * (g->length - n)),
                       chain_at(c, ahead, ARC_NUMBERS * g->length));
        else
            domain_set(c->D, entry, chain_at(c, ahead, ARC_NUMBERS * n));
        domain_scale(c->D, entry, entry, sign, 1);
    }
    algebra_free(&c->D->algebra, ahead, size);
}

/* 1 - tanh = x^k (1 + tanh), for the size k of a bond. */
static void fill_bonds(loop *g)
{
    const chain *c = g->pairs->chain;
    const outline *o = &c->outline;
    fmpz_t k, weakest;
    fmpz_init(k);
    fmpz_init(weakest);
    int sign = 1;
    slong weakest_site = 0;
    for (slong site = 0; site < FLINT_MAX(o->cell, g->length); site++) {
        chain_bond(k, o, site, false);
        sign *= g->signs[site % o->cell] = fmpz_sgn(k) < 0 ? -1 : 1;
        if (site == 0 || fmpz_cmpabs(k, weakest) < 0) {
            fmpz_abs(weakest, k);
            weakest_site = site;
        }
    }
    /* A bond of zero takes the sign that frustrates nothing. */
    if (fmpz_is_zero(weakest))
        g->signs[weakest_site] = sign;
    g->is_frustrated = g->length && sign < 0 && !fmpz_is_zero(weakest);
    for (slong site = 0; site < o->cell && workers_go_on(c->workers, site); site++) {
        void *tanh = chain_at(c, g->bonds, ARC_NUMBERS * site), *deficit = chain_at(c, tanh, ARC_DEFICIT);
        chain_bond(k, o, site, false);
        fmpz_abs(k, k);
        set_start_tanh(c->D, tanh, o->model, k);
        fmpz_sub(k, k, weakest);
        start_x_power(c->D, deficit, o->model, k);
        domain_addmul(c->D, deficit, deficit, tanh);
    }
    fmpz_clear(k);
    fmpz_clear(weakest);
}

static void set_equilibrium(const band *pairs)
{
    const chain *c = pairs->chain;
    const slong cell = c->outline.cell, ring = c->outline.ring;
    loop g = {pairs, c->outline.model->start == START_PERETTO && ring % 2 ? 2 * ring : ring,
              .bonds = chain_vector(c, ARC_NUMBERS * cell),
              .signs = workers_need(c->workers, calloc((size_t)cell, sizeof(int)))};
    if (g.bonds && g.signs) {
        fill_bonds(&g);
        chain_share(c, cell, 4.0 * (double)cell * (double)(g.length + pairs->high), set_equilibrium_row, &g);
    }
    algebra_free(&c->D->algebra, g.bonds, ARC_NUMBERS * cell);
    free(g.signs);
}

void set_first_pairs(const band *pairs)
{
    const chain *c = pairs->chain;
    if (!pairs->rows)
        return;
    if (c->outline.model->start == START_PRODUCT)
        chain_share(c, pairs->rows, 2.0 * (double)(pairs->rows * pairs->high), set_independent_row, pairs);
    else
        set_equilibrium(pairs);
    for (slong site = 0; site < pairs->rows && workers_go_on(c->workers, site); site++) {
        domain_set_si(c->D, band_at(pairs, site, 0), 1, 1);
        for (slong d = 1; d <= pairs->high; d++)
            band_mirror(pairs, site, d);
    }
}

/* The bonds that have an odd number of the four sites to their left: in one of the two intervals only. */
static slong odd_bonds(slong r, slong i, slong j)
{
    const slong shared =
        FLINT_MIN(FLINT_MAX(r, 0), FLINT_MAX(i, j)) - FLINT_MAX(FLINT_MIN(r, 0), FLINT_MIN(i, j));
    return labs(r) + labs(i - j) - 2 * FLINT_MAX(shared, 0);
}

void set_first_signed_pairs(const band *pairs, slong r)
{
    const chain *c = pairs->chain;
    const slong longest = labs(r) + pairs->high;
    void *powers = chain_vector(c, longest + 1);
    if (!powers)
        return;
    domain_set_fmpq(c->D, powers, c->outline.model->m0);
    domain_mul(c->D, powers, powers, powers);
    for (slong n = 1; n <= longest && workers_go_on(c->workers, n); n++)
        domain_mul(c->D, chain_at(c, powers, n), chain_at(c, powers, n - 1), c->eta);
    for (slong row = 0; row < pairs->rows && workers_report(c->workers, 0); row++) {
        const slong site = row - pairs->rows / 2;
        for (slong d = pairs->low; d <= pairs->high; d++)
            domain_set(c->D, band_at(pairs, site, d), chain_at(c, powers, odd_bonds(r, site, site + d)));
        domain_pow(c->D, band_at(pairs, site, 0), c->eta, (ulong)labs(r));
    }
    algebra_free(&c->D->algebra, powers, longest + 1);
}
