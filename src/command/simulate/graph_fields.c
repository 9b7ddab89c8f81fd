/* A field is summed in doubles, in units of u. That is exact while the sizes of its terms add up to less than
   2^53. Beyond that, a sum that has cancelled is done again in whole numbers. */
#include "command/simulate/graph_fields.h"

#include <math.h>

enum { MOST_TERM_BITS = 900, MOST_CANCELLED_BITS = 16, LANES_AT_ONCE = 4 };

typedef struct {
    double field, own;
    double least_trusted; /* size of a sum */
} site_terms;

struct graph_fields {
    double exponent;
    site_terms *sites;
    double *strengths, *drive;                       /* by coupling, and by phase */
    double signs[1 << LANES_AT_ONCE][LANES_AT_ONCE]; /* the spins that some bits stand for */
};

/* No sum is trusted that has a NaN among its terms. */
static double term_of(const fmpz_t k)
{
    return fmpz_bits(k) > MOST_TERM_BITS ? NAN : fmpz_get_d(k);
}

static void own_coupling(fmpz_t k, const simulation *s, slong site)
{
    model_in_units(k, s->model, s->model->graph->own + site);
    fmpz_add(k, k, s->self_coupling);
}

double graph_fields_bytes(const model *m)
{
    return m->graph ? (double)m->sites * sizeof(site_terms) +
                          (double)(m->graph->first[m->sites] + m->period) * sizeof(double)
                    : 0;
}

graph_fields *graph_fields_new(const simulation *s)
{
    const graph *g = s->model->graph;
    graph_fields *f = flint_malloc(sizeof *f);
    f->exponent = arf_get_d(s->exponent, ARF_RND_NEAR);
    f->sites = flint_malloc((size_t)g->sites * sizeof *f->sites);
    f->strengths = flint_malloc((size_t)(g->first[g->sites] + s->model->period) * sizeof *f->strengths);
    f->drive = f->strengths + g->first[g->sites];
    for (int bits = 0; bits < 1 << LANES_AT_ONCE; bits++)
        for (int lane = 0; lane < LANES_AT_ONCE; lane++)
            f->signs[bits][lane] = bits >> lane & 1 ? 1 : -1;
    double greatest_drive = 0;
    for (slong phase = 0; phase < s->model->period; phase++) {
        f->drive[phase] = term_of(s->drive + phase);
        greatest_drive = fmax(greatest_drive, fabs(f->drive[phase]));
    }
    fmpz_t own;
    fmpz_init(own);
    for (slong i = 0; i < g->sites; i++) {
        own_coupling(own, s, i);
        site_terms *site = f->sites + i;
        *site = (site_terms){term_of(s->field + i), term_of(own), 0};
        double size = greatest_drive + fabs(site->field) + fabs(site->own);
        for (slong c = g->first[i]; c < g->first[i + 1]; c++) {
            f->strengths[c] = term_of(&g->couplings[c].units);
            size += fabs(f->strengths[c]);
        }
        site->least_trusted = size < 0x1p53 ? 0 : ldexp(size, -MOST_CANCELLED_BITS);
    }
    fmpz_clear(own);
    return f;
}

void graph_fields_free(graph_fields *f)
{
    if (!f)
        return;
    flint_free(f->sites);
    flint_free(f->strengths);
    flint_free(f);
}

static local_field exact_field(const simulation *s, const uint64_t *spins, slong site, int lane, slong phase)
{
    const graph *g = s->model->graph;
    fmpz_t k;
    fmpz_init(k);
    own_coupling(k, s, site);
    (spins[site] >> lane & 1 ? fmpz_add : fmpz_sub)(k, s->field + site, k);
    fmpz_add(k, k, s->drive + phase);
    for (const coupling *c = g->couplings + g->first[site]; c < g->couplings + g->first[site + 1]; c++)
        (spins[c->source] >> lane & 1 ? fmpz_add : fmpz_sub)(k, k, &c->units);
    const local_field h = local_field_of(s->exponent, k);
    fmpz_clear(k);
    return h;
}

static inline local_field field_from_sum(double k, const simulation *s, const uint64_t *spins, slong site,
                                         int lane, slong phase)
{
    if (fabs(k) >= s->fields->sites[site].least_trusted)
        return (local_field){(k > 0) - (k < 0), k == 0 ? 0 : fabs(k) * s->fields->exponent};
    return exact_field(s, spins, site, lane, phase);
}

local_field graph_field(const simulation *s, const uint64_t *spins, slong site, int lane, slong phase)
{
    const graph *g = s->model->graph;
    const graph_fields *f = s->fields;
    double k =
        f->sites[site].field + f->drive[phase] + f->sites[site].own * f->signs[spins[site] >> lane & 1][0];
    for (slong c = g->first[site]; c < g->first[site + 1]; c++)
        k += f->strengths[c] * f->signs[spins[g->couplings[c].source] >> lane & 1][0];
    return field_from_sum(k, s, spins, site, lane, phase);
}

static inline void add_term(double *restrict k, const graph_fields *f, double strength, uint64_t spins)
{
    for (int first = 0; first < LANES; first += LANES_AT_ONCE, spins >>= LANES_AT_ONCE)
        for (int lane = 0; lane < LANES_AT_ONCE; lane++)
            k[first + lane] += strength * f->signs[spins % (1 << LANES_AT_ONCE)][lane];
}

void graph_fields_of_site(local_field h[LANES], const simulation *s, const uint64_t *spins, slong site,
                          slong phase)
{
    const graph *g = s->model->graph;
    const graph_fields *f = s->fields;
    double k[LANES];
    for (int lane = 0; lane < LANES; lane++)
        k[lane] = f->sites[site].field + f->drive[phase];
    add_term(k, f, f->sites[site].own, spins[site]);
    for (slong c = g->first[site]; c < g->first[site + 1]; c++)
        add_term(k, f, f->strengths[c], spins[g->couplings[c].source]);
    for (int lane = 0; lane < LANES; lane++)
        h[lane] = field_from_sum(k[lane], s, spins, site, lane, phase);
}
