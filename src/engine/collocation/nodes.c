#include "engine/collocation/nodes.h"

#include <math.h>
#include <string.h>

static const double usual_width = 1.0 / 32, least_width = 1e-6, greatest_bond = 1e9;
static const double least_mass = 1e-280, most_moves = 4e7;

enum { FEWEST_CELLS = 128, MOST_CELLS = 16384, MARGIN = 2 };

static double rough(const arb_t x)
{
    return fmax(fmin(arf_get_d(arb_midref(x), ARF_RND_NEAR), 1e3 * greatest_bond), -1e3 * greatest_bond);
}

/* The cavity field behind the bond k, from the field h before it. */
static double passed(double h, double k)
{
    const double with = fabs(h + k), against = fabs(h - k);
    return (with - against + log1p(exp(-2 * with)) - log1p(exp(-2 * against))) / 2;
}

/* In the cold, u stays near multiples of the unit. If those are whole cells apart, a field moves the cells
   without smearing them. */
static double cell_width(const medium *c, double total_range)
{
    const double cells = fmin(MOST_CELLS, fmax(most_moves / 64 / (double)c->model->entries, FEWEST_CELLS));
    const double width =
        fmax(fmax(fmin(usual_width, total_range / FEWEST_CELLS), least_width), total_range / cells);
    arb_t step;
    arb_init(step);
    beta_ball(step, &c->model->start_temperature, c->precision);
    arb_mul_fmpz(step, step, fmpq_numref(c->model->unit), c->precision);
    arb_div_fmpz(step, step, fmpq_denref(c->model->unit), c->precision);
    const double unit = rough(step);
    arb_clear(step);
    return unit > width ? unit / ceil(unit / width) : width;
}

static slong cells_of(const landscape *L, slong k)
{
    return L->first[k + 1] - L->first[k];
}

static double place_of(const landscape *L, slong k, slong cell)
{
    return L->width * ((double)cell - (double)(cells_of(L, k) - 1) / 2);
}

static double cell_at(const landscape *L, slong k, double place)
{
    return fmin(fmax(place / L->width + (double)(cells_of(L, k) - 1) / 2, 0), (double)cells_of(L, k) - 1.001);
}

/* A cell's mass is split between the two cells around its image. */
typedef struct {
    slong from, to;
    double lower, upper;
} move;

static slong list_moves(move **moves, const landscape *L, const medium *c, hand side)
{
    slong count = 0;
    for (slong i = 0; i < c->cases; i++)
        count += cells_of(L, crossing_of(c, side, i).outer);
    move *next = *moves = flint_malloc((size_t)count * sizeof(move));
    arb_t ball;
    arb_init(ball);
    for (slong i = 0; i < c->cases; i++) {
        const crossing x = crossing_of(c, side, i);
        crossing_chance(ball, c, side, x);
        const double chance = rough(ball), field = rough(c->field + x.entry), bond = rough(c->bond + x.inner);
        for (slong cell = 0; cell < cells_of(L, x.outer); cell++) {
            const double to = cell_at(L, x.inner, passed(place_of(L, x.outer, cell) + field, bond));
            const double upper = chance * (to - floor(to));
            *next++ = (move){L->first[x.outer] + cell, L->first[x.inner] + (slong)to, chance - upper, upper};
        }
    }
    arb_clear(ball);
    return count;
}

/* From equal masses, so that a chain which mixes slowly is only given too many nodes. */
static void settle_masses(double *mass, const landscape *L, const medium *c, hand side)
{
    const slong cells = L->first[L->classes];
    move *moves = NULL;
    const slong count = list_moves(&moves, L, c, side);
    double *old = flint_malloc((size_t)cells * sizeof *old);
    for (slong i = 0; i < cells; i++)
        mass[i] = 1;
    for (slong steps = (slong)fmin(8 * L->depth, most_moves / (double)count); steps > 0; steps--) {
        for (slong i = 0; i < cells; i++) {
            old[i] = mass[i] + least_mass;
            mass[i] = 0;
        }
        for (const move *m = moves; m < moves + count; m++) {
            mass[m->to] += m->lower * old[m->from];
            mass[m->to + 1] += m->upper * old[m->from];
        }
    }
    flint_free(old);
    flint_free(moves);
}

/* Each cell counts as much as its neighbours, since the true values lie anywhere between them. */
static void take_logarithms(double *log_mass, const double *mass, slong cells)
{
    double most = least_mass;
    for (slong i = 0; i < cells; i++)
        most = fmax(most, mass[i]);
    for (slong i = 0; i < cells; i++) {
        const double beside = fmax(mass[FLINT_MAX(i - 1, 0)], mass[FLINT_MIN(i + 1, cells - 1)]);
        log_mass[i] = log(fmax(fmax(mass[i], beside), least_mass) / most);
    }
}

bool landscape_init(landscape *L, const medium *c, hand side, double depth)
{
    double range = 0;
    for (slong k = 0; k < c->classes; k++)
        range += 2 * fabs(rough(c->bond + k));
    if (!(range <= greatest_bond))
        return false;
    *L = (landscape){c->classes, cell_width(c, range), flint_calloc((size_t)c->classes + 1, sizeof(slong)),
                     .depth = depth};
    for (slong k = 0; k < c->classes; k++)
        L->first[k + 1] = L->first[k] + 2 * ((slong)ceil(fabs(rough(c->bond + k)) / L->width) + MARGIN) + 1;
    const size_t bytes = (size_t)L->first[c->classes] * sizeof(double);
    double *mass = flint_malloc(bytes);
    L->log_mass = flint_malloc(bytes);
    settle_masses(mass, L, c, side);
    for (slong k = 0; k < c->classes; k++)
        take_logarithms(L->log_mass + L->first[k], mass + L->first[k], cells_of(L, k));
    flint_free(mass);
    return true;
}

void landscape_clear(landscape *L)
{
    flint_free(L->first);
    flint_free(L->log_mass);
}

/* A density of 2 d / pi^2 makes |B| as small as exp(-d). A piece needs that over its length and a little
   more; one that is short needs less. */
double nodes_expected(const landscape *L, slong bond_class)
{
    const double *log_mass = L->log_mass + L->first[bond_class];
    double count = 1, area = 0, deepest = 0;
    for (slong i = 0; i <= cells_of(L, bond_class); i++) {
        const double depth = i < cells_of(L, bond_class) ? L->depth + log_mass[i] : 0;
        if (depth > 0) {
            area += depth * L->width;
            deepest = fmax(deepest, depth);
        } else if (area > 0) {
            const double length = area / deepest;
            count += length > 1 ? 2 * deepest * (length + log(4)) / (M_PI * M_PI) : deepest / log(8 / length);
            area = deepest = 0;
        }
    }
    return count;
}

typedef struct {
    double place, score; /* the logarithm of its mass times |B| */
} candidate;

static double log_factor(double distance)
{
    return fabs(distance) > 16 ? 0 : log(tanh(fabs(distance) / 2));
}

static double score_at(const landscape *L, slong k, double place, const double *nodes, slong count)
{
    const double cell = cell_at(L, k, place), upper = cell - floor(cell);
    const double *log_mass = L->log_mass + L->first[k] + (slong)cell;
    double score = (1 - upper) * log_mass[0] + upper * log_mass[1];
    for (slong j = 0; j < count; j++)
        score += log_factor(place - nodes[j]);
    return score;
}

/* Leja's rule: each node goes where the error, weighted by the mass, is greatest. The candidates are the
   cells, and points halfway between each node and the candidates next to it. */
slong nodes_choose(double **places, const landscape *L, slong bond_class)
{
    const slong cells = cells_of(L, bond_class), most = 2 * (slong)nodes_expected(L, bond_class) + 8;
    double *nodes = *places = flint_malloc((size_t)most * sizeof *nodes);
    candidate *all = flint_malloc((size_t)(cells + 2 * most) * sizeof *all), *end = all + cells;
    for (slong i = 0; i < cells; i++)
        all[i] = (candidate){place_of(L, bond_class, i), L->log_mass[L->first[bond_class] + i]};
    slong count = 0;
    while (count < most) {
        const candidate *best = all;
        for (const candidate *c = all; c < end; c++)
            best = c->score > best->score ? c : best;
        if (count && best->score < -L->depth)
            break;
        const double node = nodes[count++] = best->place;
        double beside[2] = {-HUGE_VAL, HUGE_VAL};
        for (candidate *c = all; c < end; c++) {
            c->score += c->score < -L->depth ? 0 : log_factor(c->place - node);
            beside[0] = c->place < node ? fmax(beside[0], c->place) : beside[0];
            beside[1] = c->place > node ? fmin(beside[1], c->place) : beside[1];
        }
        for (int i = 0; i < 2; i++) {
            const double place = (node + beside[i]) / 2;
            if (isfinite(place))
                *end++ = (candidate){place, score_at(L, bond_class, place, nodes, count)};
        }
    }
    flint_free(all);
    return count;
}
