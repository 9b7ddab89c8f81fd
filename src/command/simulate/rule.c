#include "command/simulate/rule.h"

#include <math.h>

enum { MOST_PAIRED_ENTRIES = 128, MOST_PAIRED_RULES = 1 << 19 };

/* In equilibrium, T = 0 is taken as x = 2^-128, or less on a finite chain. */
enum { COLD_BITS = 128 };

local_field local_field_of(const arf_t exponent, const fmpz_t k)
{
    if (fmpz_is_zero(k))
        return (local_field){0, 0};
    arf_t y;
    arf_init(y);
    arf_mul_fmpz(y, exponent, k, 53, ARF_RND_NEAR);
    const double size = fabs(arf_get_d(y, ARF_RND_NEAR));
    arf_clear(y);
    return (local_field){fmpz_sgn(k), size};
}

chance chance_up(local_field h)
{
    chance against = chance_of(1 / (1 + exp(h.barrier)));
    return h.sign > 0 ? chance_of(1) - against : against;
}

/* See "The response" in docs/internals/simulation.md. */
own_chances own_chances_of(const simulation *s, local_field h, int own)
{
    const double p = s->update_probability, x = exp(-h.barrier);
    const int aligned = own ? h.sign : -h.sign;
    double flip = p * (aligned > 0 ? x : 1), if_flipped = aligned < 0 ? 0 : aligned ? flip : flip / 2;
    double if_kept = if_flipped;
    if (s->model->rule == RULE_HEAT_BATH) {
        const double keep = (aligned > 0 ? 1 : x) / (1 + x), stay = 1 - p + p * keep;
        flip /= 1 + x;
        if_flipped = keep;
        if_kept = stay > 0 ? flip * keep / stay : 0;
    }
    return (own_chances){own ? chance_of(1) - chance_of(flip) : chance_of(flip),
                         {chance_of(own ? if_flipped : if_kept), chance_of(own ? if_kept : if_flipped)}};
}

static void compute_rules(spin_rule *rules, const simulation *s, slong phase, slong entry, slong right_entry)
{
    fmpz_t k, with_own;
    fmpz_init(k);
    fmpz_init(with_own);
    for (int i = 0; i < 4; i++) {
        const int neighbours = (i & 1 ? 0 : 2) | (i & 2 ? 0 : 1);
        dynamics_exponent(k, s->bond + entry, s->back + right_entry, s->field + entry, neighbours);
        fmpz_add(k, k, s->drive + phase);
        if (s->kinds == 1)
            rules->up[i] = chance_up(local_field_of(s->exponent, k));
        for (int own = 0; s->kinds > 1 && own < 2; own++) {
            (own ? fmpz_add : fmpz_sub)(with_own, k, s->self_coupling);
            const own_chances chances = own_chances_of(s, local_field_of(s->exponent, with_own), own);
            rules[RULE_NEXT + own].up[i] = chances.up;
            rules[RULE_COUNTED + own].up[i] = chances.counted[0];
            rules[RULE_COUNTED + own + 2].up[i] = chances.counted[1];
        }
    }
    fmpz_clear(k);
    fmpz_clear(with_own);
}

/* The right neighbours that an entry may have. */
static slong partners(const simulation *s)
{
    return model_is_random(s->model) ? s->model->entries : 1;
}

static double rule_count(const simulation *s)
{
    return (double)(s->model->period * s->kinds) * (double)(s->model->entries * partners(s));
}

bool simulation_keeps_rules(const simulation *s)
{
    return !s->model->graph && !model_is_tree(s->model) &&
           (partners(s) == 1 || (partners(s) <= MOST_PAIRED_ENTRIES && rule_count(s) <= MOST_PAIRED_RULES));
}

double simulation_table_bytes(const simulation *s)
{
    return (simulation_keeps_rules(s) ? rule_count(s) * sizeof(spin_rule) : 0) +
           (double)s->model->entries * (3 * sizeof(fmpz) + 2 * sizeof(chance));
}

void simulation_rules(spin_rule *rules, const simulation *s, slong phase, slong entry, slong right_entry)
{
    if (!s->rules) {
        compute_rules(rules, s, phase, entry, right_entry);
        return;
    }
    const slong n = s->model->entries;
    const spin_rule *kept = s->rules + ((phase * n + entry) * n + right_entry) * s->kinds;
    rules[0] = kept[0];
    for (slong kind = 1; kind < s->kinds; kind++)
        rules[kind] = kept[kind];
}

void simulation_weight(arb_t weight, const simulation *s, const fmpz_t k, slong precision)
{
    const model *m = s->model;
    fmpz_t multiple;
    fmpz_init(multiple);
    if (m->start_temperature.form == BETA_INFINITE) {
        /* No count of states on a finite path makes up for one unit of energy. */
        fmpz_mul_si(multiple, k, COLD_BITS / 2 + (s->packing == PACK_REPLICAS ? m->sites : 0));
        arb_one(weight);
        arb_mul_2exp_fmpz(weight, weight, multiple);
    } else {
        precision += (slong)fmpz_bits(k) + FLINT_MAX(arf_abs_bound_lt_2exp_si(s->start_exponent), 0) + 16;
        beta_ball(weight, &m->start_temperature, precision);
        fmpz_mul(multiple, k, fmpq_numref(m->unit));
        arb_mul_fmpz(weight, weight, multiple, precision);
        arb_div_fmpz(weight, weight, fmpq_denref(m->unit), precision);
        arb_exp(weight, weight, precision);
    }
    fmpz_clear(multiple);
}

slong simulation_draw_entry(const simulation *s, random_stream *stream)
{
    return random_choice(s->drawn, s->model->entries, stream);
}

static void find_exponent(arf_t exponent, const temperature *t, const model *m)
{
    const slong precision = 128;
    arb_t beta, unit;
    arb_init(beta);
    arb_init(unit);
    beta_ball(beta, t, precision);
    arb_set_fmpq(unit, m->unit, precision);
    arb_mul(beta, beta, unit, precision);
    arf_mul_2exp_si(exponent, arb_midref(beta), 1);
    if (t->form == BETA_INFINITE)
        arf_pos_inf(exponent);
    arb_clear(beta);
    arb_clear(unit);
}

static slong number_count(const model *m)
{
    return 3 * m->entries + m->period + 1;
}

void simulation_tabulate(simulation *s)
{
    const model *m = s->model;
    slong n = m->entries;
    find_exponent(s->exponent, &m->temperature, m);
    find_exponent(s->start_exponent, &m->start_temperature, m);
    s->update_probability = fmpq_get_d(m->update_probability);
    s->bond = _fmpz_vec_init(number_count(m));
    s->back = s->bond + n;
    s->field = s->back + n;
    s->drive = s->field + n;
    s->self_coupling = s->drive + m->period;
    model_in_units(s->self_coupling, m, m->self_coupling);
    for (slong phase = 0; phase < m->period; phase++)
        model_in_units(s->drive + phase, m, m->drive + phase);
    s->drawn = flint_malloc(2 * (size_t)n * sizeof(chance));
    s->starts_up = s->drawn + n;
    double weight = 0;
    for (slong i = 0; i < n; i++) {
        model_in_units(s->bond + i, m, m->bond + i);
        model_in_units(s->back + i, m, m->back + i);
        model_in_units(s->field + i, m, m->field + i);
        weight += fmpq_get_d(m->weight + i);
        s->drawn[i] = chance_of(fmin(weight, 1));
        s->starts_up[i] = chance_of((1 + fmpq_get_d(m->m0 + i)) / 2);
    }
    if (!simulation_keeps_rules(s))
        return;
    spin_rule *rules = s->rules = flint_malloc((size_t)rule_count(s) * sizeof *s->rules);
    for (slong phase = 0; phase < m->period; phase++)
        for (slong i = 0; i < n; i++)
            for (slong j = 0; j < partners(s); j++, rules += s->kinds)
                compute_rules(rules, s, phase, i, model_is_random(m) ? j : (i + 1) % n);
}

void simulation_clear_tables(simulation *s)
{
    if (s->bond)
        _fmpz_vec_clear(s->bond, number_count(s->model));
    flint_free(s->drawn);
    flint_free(s->rules);
}
