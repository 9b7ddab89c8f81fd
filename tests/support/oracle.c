#include "support/oracle.h"

static const slong value_count = sizeof(oracle_values) / sizeof(fmpq);

oracle_values *oracle_new(void)
{
    return (oracle_values *)_fmpq_vec_init(value_count);
}

void oracle_free(oracle_values *v)
{
    _fmpq_vec_clear((fmpq *)v, value_count);
}

static slong spin(slong state, int site)
{
    return state >> site & 1 ? 1 : -1;
}

static slong outer_field(const oracle_graph *g, int site, int time)
{
    return g->field[site] + (g->period ? g->drive[time % g->period] : 0);
}

static slong local_field(const oracle_graph *g, slong state, int site, int time)
{
    slong h = outer_field(g, site, time);
    for (int j = 0; j < g->sites; j++)
        h += g->coupling[site][j] * spin(state, j);
    return h;
}

/* A dual number is a value and its derivative along beta theta. Here z = exp(-2 beta y), for a y >= 0 that
   grows with theta at this rate. */
static void boltzmann(fmpq z[2], const oracle_graph *g, slong y, slong rate)
{
    fmpq_pow_si(z, &g->x, y);
    fmpq_mul_si(z + 1, z, -2 * rate);
}

/* z = 1 / (1 + z) */
static void invert_successor(fmpq z[2])
{
    fmpq_add_si(z, z, 1);
    fmpq_inv(z, z);
    fmpq_mul(z + 1, z + 1, z);
    fmpq_mul(z + 1, z + 1, z);
    fmpq_neg(z + 1, z + 1);
}

static void complement(fmpq z[2])
{
    fmpq_neg(z, z);
    fmpq_add_si(z, z, 1);
    fmpq_neg(z + 1, z + 1);
}

/* The probability of a flip, as theta moves to one side. y is sigma h, whose sign picks the branch even in
   the limits T = 0 and beta = 0. */
static void flip_by_rule(fmpq z[2], const oracle_graph *g, slong sigma, slong y, slong side)
{
    const bool uphill = y > 0 || (y == 0 && sigma * side > 0);
    boltzmann(z, g, uphill ? y : -y, uphill ? sigma : -sigma);
    if (!g->metropolis) {
        invert_successor(z); /* the probability that the spin ends up along its field */
        if (uphill)
            complement(z);
    } else if (!uphill) {
        fmpq_one(z);
        fmpq_zero(z + 1);
    }
}

/* The mean of both sides, for a spin that may also be idle. */
static void flip(fmpq z[2], const oracle_graph *g, slong state, int site, int time)
{
    const slong sigma = spin(state, site), y = sigma * local_field(g, state, site, time);
    fmpq *other = _fmpq_vec_init(3), *share = other + 2;
    flip_by_rule(z, g, sigma, y, 1);
    flip_by_rule(other, g, sigma, y, -1);
    fmpq_set_si(share, 6 - g->idle_sixths, 12);
    for (int i = 0; i < 2; i++) {
        fmpq_add(z + i, z + i, other + i);
        fmpq_mul(z + i, z + i, share);
    }
    _fmpq_vec_clear(other, 3);
}

static void set_product_start(fmpq *p, const oracle_graph *g)
{
    for (slong state = 0; state < 1L << g->sites; state++) {
        fmpq_one(p + state);
        for (int i = 0; i < g->sites; i++)
            fmpq_mul_si(p + state, p + state, 12 + g->m0_twelfths[i] * spin(state, i));
    }
}

/* The factor of beta in the state's greatest exponential. Peretto's 2 cosh(beta h) is exp(beta |h|) times
   1 + x^|h|. */
static slong leading_exponent(const oracle_graph *g, slong state)
{
    slong sum = 0;
    for (int i = 0; i < g->sites; i++) {
        sum += outer_field(g, i, 0) * spin(state, i);
        if (g->start == ORACLE_PERETTO)
            sum += FLINT_ABS(local_field(g, state, i, 0));
        for (int j = 0; j < i && g->start == ORACLE_GIBBS; j++)
            sum += g->coupling[i][j] * spin(state, i) * spin(state, j);
    }
    return sum;
}

/* Relative to the greatest exponential of all, which leaves the limit at x = 0. A flip changes an exponent by
   an even number. */
static void set_thermal_start(fmpq *p, const oracle_graph *g)
{
    const fmpq *x = g->quenched ? &g->start_x : &g->x;
    slong greatest = WORD_MIN;
    for (slong state = 0; state < 1L << g->sites; state++)
        greatest = FLINT_MAX(greatest, leading_exponent(g, state));
    fmpq_t factor;
    fmpq_init(factor);
    for (slong state = 0; state < 1L << g->sites; state++) {
        fmpq_pow_si(p + state, x, (greatest - leading_exponent(g, state)) / 2);
        for (int i = 0; i < g->sites && g->start == ORACLE_PERETTO; i++) {
            fmpq_pow_si(factor, x, FLINT_ABS(local_field(g, state, i, 0)));
            fmpq_add_si(factor, factor, 1);
            fmpq_mul(p + state, p + state, factor);
        }
    }
    fmpq_clear(factor);
}

static void add_all(fmpq_t sum, const fmpq *v, slong states)
{
    for (slong state = 0; state < states; state++)
        fmpq_add(sum, sum, v + state);
}

static void set_start(fmpq *p, const oracle_graph *g, const fmpq_t weight)
{
    (g->start == ORACLE_PRODUCT ? set_product_start : set_thermal_start)(p, g);
    fmpq_t scale;
    fmpq_init(scale);
    add_all(scale, p, 1L << g->sites);
    fmpq_div(scale, weight, scale);
    for (slong state = 0; state < 1L << g->sites; state++)
        fmpq_mul(p + state, p + state, scale);
    fmpq_clear(scale);
}

/* False if a site that is joined to this one, however far away, would need both colours. */
static bool spread_colour(int *colours, const oracle_graph *g, int site, int colour)
{
    if (colours[site])
        return colours[site] == colour;
    colours[site] = colour;
    for (int j = 0; j < g->sites; j++)
        if (j != site && g->listed[site][j] && !spread_colour(colours, g, j, -colour))
            return false;
    return true;
}

slong oracle_first_colour(const oracle_graph *g)
{
    int colours[ORACLE_SITES] = {0};
    slong first = 0;
    for (int i = 0; i < g->sites; i++) {
        if (!colours[i] && !spread_colour(colours, g, i, 1))
            return 0;
        first |= (slong)(colours[i] > 0) << i;
    }
    return first;
}

/* One time step. `flips` has a dual number for each state and site. */
typedef struct {
    int sites;
    fmpq *flips, *matrix;
} step;

static fmpq *flip_in(const step *s, slong state, int site)
{
    return s->flips + 2 * (state * s->sites + site);
}

/* Where the sites in the set `moving` go at once, or with `varied` >= 0 the derivative by that site's field.
 */
static void set_row_at_once(fmpq *row, const step *s, slong from, slong moving, int varied)
{
    fmpq *never = _fmpq_vec_init(4), *stays = never + 2;
    fmpq_one(row);
    for (int i = 0; i < s->sites; i++) {
        const fmpq *flips = moving >> i & 1 ? flip_in(s, from, i) : never;
        fmpq_set(stays, flips);
        fmpq_set(stays + 1, flips + 1);
        complement(stays);
        const bool up = from >> i & 1;
        for (slong to = 0; to < 1L << i; to++) {
            fmpq_mul(row + to + (1L << i), row + to, (up ? stays : flips) + (i == varied));
            fmpq_mul(row + to, row + to, (up ? flips : stays) + (i == varied));
        }
    }
    _fmpq_vec_clear(never, 4);
}

static void update_at_once(fmpq *v, const step *s, slong moving)
{
    const slong states = 1L << s->sites;
    fmpq *next = _fmpq_vec_init(2 * states), *row = next + states;
    for (slong from = 0; from < states; from++) {
        if (fmpq_is_zero(v + from))
            continue;
        set_row_at_once(row, s, from, moving, -1);
        for (slong to = 0; to < states; to++)
            fmpq_addmul(next + to, v + from, row + to);
    }
    for (slong i = 0; i < states; i++)
        fmpq_swap(v + i, next + i);
    _fmpq_vec_clear(next, 2 * states);
}

/* One update of a site drawn from `first` to `last`. */
static void update_one(fmpq *v, const step *s, int first, int last)
{
    const slong states = 1L << s->sites;
    fmpq *change = _fmpq_vec_init(states + 2), *moved = change + states, *share = moved + 1;
    fmpq_set_si(share, 1, (ulong)last - (ulong)first + 1);
    for (slong state = 0; state < states; state++)
        for (int i = first; i <= last && !fmpq_is_zero(v + state); i++) {
            fmpq_mul(moved, v + state, flip_in(s, state, i));
            fmpq_sub(change + state, change + state, moved);
            fmpq_add(change + (state ^ 1L << i), change + (state ^ 1L << i), moved);
        }
    for (slong state = 0; state < states; state++)
        fmpq_addmul(v + state, change + state, share);
    _fmpq_vec_clear(change, states + 2);
}

/* Into a row of zeros. */
static void set_row(fmpq *row, const step *s, const oracle_graph *g, slong from)
{
    if (g->order == ORACLE_PARALLEL) {
        set_row_at_once(row, s, from, -1, -1);
    } else if (g->order == ORACLE_CHECKERBOARD) {
        set_row_at_once(row, s, from, oracle_first_colour(g), -1);
        update_at_once(row, s, ~oracle_first_colour(g));
    } else {
        const bool ordered = g->order == ORACLE_ORDERED;
        fmpq_one(row + from);
        for (int i = 0; i < g->sites; i++)
            update_one(row, s, ordered ? i : 0, ordered ? i : g->sites - 1);
    }
}

/* Adds v times the generator, or with `varied` >= 0 times its derivative by that site's field. */
static void add_flow(fmpq *out, const fmpq *v, const step *s, int varied)
{
    for (slong state = 0; state < 1L << s->sites; state++)
        for (int i = 0; i < s->sites; i++)
            if (varied < 0 || varied == i) {
                const fmpq *rate = flip_in(s, state, i) + (varied >= 0);
                fmpq_submul(out + state, v + state, rate);
                fmpq_addmul(out + (state ^ 1L << i), v + state, rate);
            }
}

static void set_exponential(const step *s, const fmpq_t duration)
{
    const slong states = 1L << s->sites, precision = ORACLE_BITS + 64;
    fmpq *v = _fmpq_vec_init(states);
    arb_mat_t matrix;
    arb_mat_init(matrix, states, states);
    for (slong from = 0; from < states; from++) {
        fmpq_set(v + from, duration);
        add_flow(s->matrix + from * states, v, s, -1);
        fmpq_zero(v + from);
    }
    for (slong i = 0; i < states * states; i++)
        arb_set_fmpq(arb_mat_entry(matrix, i / states, i % states), s->matrix + i, precision);
    arb_mat_exp(matrix, matrix, precision);
    for (slong i = 0; i < states * states; i++) {
        arb_ptr entry = arb_mat_entry(matrix, i / states, i % states);
        arf_mul_2exp_si(arb_midref(entry), arb_midref(entry), ORACLE_BITS);
        arf_get_fmpz(fmpq_numref(s->matrix + i), arb_midref(entry), ARF_RND_NEAR);
        fmpz_one(fmpq_denref(s->matrix + i));
        fmpq_div_2exp(s->matrix + i, s->matrix + i, ORACLE_BITS);
    }
    arb_mat_clear(matrix);
    _fmpq_vec_clear(v, states);
}

static step step_new(const oracle_graph *g, int time)
{
    const slong states = 1L << g->sites;
    const step s = {g->sites, _fmpq_vec_init(2 * states * g->sites), _fmpq_vec_init(states * states)};
    for (slong state = 0; state < states; state++)
        for (int i = 0; i < g->sites; i++)
            flip(flip_in(&s, state, i), g, state, i, time);
    if (g->order == ORACLE_CONTINUOUS)
        set_exponential(&s, &g->time_step);
    for (slong from = 0; from < states && g->order != ORACLE_CONTINUOUS; from++)
        set_row(s.matrix + from * states, &s, g, from);
    return s;
}

static void step_free(step s)
{
    _fmpq_vec_clear(s.flips, (2L * s.sites) << s.sites);
    _fmpq_vec_clear(s.matrix, 1L << 2 * s.sites);
}

/* Multiplies by a matrix from the right, or backwards in time from the left. */
static void advance(fmpq *v, const fmpq *matrix, slong states, bool backwards)
{
    fmpq *next = _fmpq_vec_init(states);
    for (slong i = 0; i < states; i++)
        for (slong j = 0; j < states; j++)
            fmpq_addmul(next + j, v + i, matrix + (backwards ? j * states + i : i * states + j));
    for (slong i = 0; i < states; i++)
        fmpq_swap(v + i, next + i);
    _fmpq_vec_clear(next, states);
}

static void observe(fmpq *v, const oracle_graph *g, int time)
{
    for (const oracle_observation *o = g->observations; o < g->observations + g->observation_count; o++)
        for (slong state = 0; state < 1L << g->sites && o->time == time; state++) {
            const int down = spin(state, o->site) < 0;
            fmpq_mul(v + state, v + state,
                     o->weights + (o->pair ? 2 * down + (spin(state, o->other) < 0) : down));
        }
}

/* All steps up to the last row or observation. `outlook` has, for each time and state, the mean product of
   the later weights, over that of all weights. */
typedef struct {
    const oracle_graph *graph;
    slong states;
    int last, phases;
    step steps[ORACLE_PERIOD];
    fmpq *outlook;
} process;

static const step *step_at(const process *p, int time)
{
    return p->steps + time % p->phases;
}

/* False if the observations have probability 0. */
static bool set_outlook(process *p)
{
    const slong states = p->states;
    fmpq *later = _fmpq_vec_init(2 * states + 1), *start = later + states, *evidence = start + states;
    for (slong state = 0; state < states; state++)
        fmpq_one(later + state);
    for (int t = p->last; t >= 0; t--) {
        for (slong state = 0; state < states; state++)
            fmpq_set(p->outlook + t * states + state, later + state);
        observe(later, p->graph, t);
        if (t > 0)
            advance(later, step_at(p, t - 1)->matrix, states, true);
    }
    set_start(start, p->graph, &(fmpq){1, 1});
    for (slong state = 0; state < states; state++)
        fmpq_addmul(evidence, start + state, later + state);
    const bool possible = !fmpq_is_zero(evidence);
    for (slong i = 0; possible && i < (p->last + 1) * states; i++)
        fmpq_div(p->outlook + i, p->outlook + i, evidence);
    _fmpq_vec_clear(later, 2 * states + 1);
    return possible;
}

static void arrive_at(fmpq *v, const process *p, int time)
{
    if (time > 0)
        advance(v, step_at(p, time - 1)->matrix, p->states, false);
    observe(v, p->graph, time);
}

static void add_mean(fmpq_t sum, const process *p, const fmpq *v, int site, int time)
{
    for (slong state = 0; state < p->states; state++)
        if (p->outlook)
            (spin(state, site) > 0 ? fmpq_addmul : fmpq_submul)(sum, v + state,
                                                                p->outlook + time * p->states + state);
        else
            (spin(state, site) > 0 ? fmpq_add : fmpq_sub)(sum, sum, v + state);
}

static void add_correlations(oracle_values *v, const process *p, const fmpq *now, int i, int s)
{
    fmpq *with_spin = _fmpq_vec_init(p->states);
    for (slong state = 0; state < p->states; state++)
        fmpq_mul_si(with_spin + state, now + state, spin(state, i));
    for (int t = s; t <= p->graph->tmax; t++) {
        if (t > s)
            arrive_at(with_spin, p, t);
        for (int j = 0; j < p->graph->sites; j++)
            add_mean(&v->C[j][i][t][s], p, with_spin, j, t);
    }
    _fmpq_vec_clear(with_spin, p->states);
}

static void add_responses(oracle_values *v, const process *p, const fmpq *now, int i, int s)
{
    fmpq *varied = _fmpq_vec_init(2 * p->states), *row = varied + p->states;
    for (slong from = 0; from < p->states; from++) {
        set_row_at_once(row, step_at(p, s), from, -1, i);
        for (slong to = 0; to < p->states; to++)
            fmpq_addmul(varied + to, now + from, row + to);
    }
    for (int t = s + 1; t <= p->graph->tmax; t++) {
        if (t > s + 1)
            arrive_at(varied, p, t);
        for (int j = 0; j < p->graph->sites; j++)
            add_mean(&v->TG[j][i][t][s], p, varied, j, t);
    }
    _fmpq_vec_clear(varied, 2 * p->states);
}

/* C is p exp(sDL) sigma exp((t - s)DL) f, so its slope has L sigma - sigma L in the middle. */
static void add_densities(oracle_values *v, const process *p, const fmpq *now, int i, int s)
{
    const slong states = p->states;
    fmpq *varied = _fmpq_vec_init(3 * states), *sloped = varied + states, *negated = sloped + states;
    add_flow(varied, now, step_at(p, s), i);
    add_flow(sloped, now, step_at(p, s), -1);
    for (slong state = 0; state < states; state++) {
        fmpq_mul_si(sloped + state, sloped + state, spin(state, i));
        fmpq_mul_si(negated + state, now + state, -spin(state, i));
    }
    add_flow(sloped, negated, step_at(p, s), -1);
    for (int t = s + 1; t <= p->graph->tmax; t++) {
        arrive_at(varied, p, t);
        arrive_at(sloped, p, t);
        for (int j = 0; j < p->graph->sites; j++) {
            add_mean(&v->TG[j][i][t][s], p, varied, j, t);
            add_mean(&v->slope[j][i][t][s], p, sloped, j, t);
        }
    }
    _fmpq_vec_clear(varied, 3 * states);
}

static void add_values(oracle_values *v, const process *p, const fmpq_t weight, int sources)
{
    const oracle_graph *g = p->graph;
    fmpq *now = _fmpq_vec_init(p->states);
    set_start(now, g, weight);
    for (int s = 0; s <= g->tmax; s++) {
        arrive_at(now, p, s);
        add_all(&v->Z[s], now, p->states);
        for (int i = 0; i < g->sites; i++)
            add_mean(&v->m[i][s], p, now, i, s);
        for (int i = 0; i < sources; i++) {
            add_correlations(v, p, now, i, s);
            if (oracle_responds(g) && s < g->tmax)
                (g->order == ORACLE_CONTINUOUS ? add_densities : add_responses)(v, p, now, i, s);
        }
    }
    _fmpq_vec_clear(now, p->states);
}

bool oracle_responds(const oracle_graph *g)
{
    return (g->order == ORACLE_PARALLEL || g->order == ORACLE_CONTINUOUS) && g->observation_count == 0;
}

bool oracle_add_graph(oracle_values *v, const oracle_graph *g, const fmpq_t weight, int sources)
{
    process p = {.graph = g, .states = 1L << g->sites, .last = g->tmax};
    for (int i = 0; i < g->observation_count; i++)
        p.last = FLINT_MAX(p.last, g->observations[i].time);
    p.phases = FLINT_MAX(FLINT_MIN(g->period, p.last), 1);
    for (int phase = 0; phase < p.phases; phase++)
        p.steps[phase] = step_new(g, phase);
    if (g->observation_count)
        p.outlook = _fmpq_vec_init((p.last + 1) * p.states);
    const bool possible = !p.outlook || set_outlook(&p);
    if (possible)
        add_values(v, &p, weight, sources);
    if (p.outlook)
        _fmpq_vec_clear(p.outlook, (p.last + 1) * p.states);
    for (int phase = 0; phase < p.phases; phase++)
        step_free(p.steps[phase]);
    return possible;
}
