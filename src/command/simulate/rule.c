#include "command/simulate/rule.h"

#include <math.h>

#include "model/dynamics.h"

enum { MOST_PAIRED_ENTRIES = 128 };

/* W(+1 | k u). The field is summed exactly, so that a tie is a tie at any temperature. */
static chance chance_up(const simulation *s, const fmpz_t k)
{
    if (fmpz_is_zero(k))
        return chance_of(0.5);
    arf_t y;
    arf_init(y);
    arf_mul_fmpz(y, s->exponent, k, 53, ARF_RND_NEAR);
    chance against = chance_of(1 / (1 + exp(fabs(arf_get_d(y, ARF_RND_NEAR)))));
    arf_clear(y);
    return fmpz_sgn(k) > 0 ? chance_of(1) - against : against;
}

static spin_rule compute_rule(const simulation *s, slong entry, slong right_entry)
{
    spin_rule rule;
    fmpz_t k;
    fmpz_init(k);
    for (int i = 0; i < 4; i++) {
        const int neighbours = (i & 1 ? 0 : 2) | (i & 2 ? 0 : 1);
        dynamics_exponent(k, s->bond + entry, s->bond + right_entry, s->field + entry, neighbours);
        rule.up[i] = chance_up(s, k);
    }
    fmpz_clear(k);
    return rule;
}

spin_rule simulation_rule(const simulation *s, slong entry, slong right_entry)
{
    if (!s->rules)
        return compute_rule(s, entry, right_entry);
    return s->rules[model_is_random(s->model) ? entry * s->model->entries + right_entry : entry];
}

slong simulation_draw_entry(const simulation *s, random_stream *stream)
{
    chance drawn = random_chance(stream);
    slong first = 0;
    for (slong count = s->model->entries; count > 1; count -= count / 2)
        first += drawn >= s->drawn[first + count / 2 - 1] ? count / 2 : 0;
    return first;
}

static void find_exponent(simulation *s)
{
    const slong precision = 128;
    arb_t beta, unit;
    arb_init(beta);
    arb_init(unit);
    beta_ball(beta, &s->model->temperature, precision);
    arb_set_fmpq(unit, s->model->unit, precision);
    arb_mul(beta, beta, unit, precision);
    arf_mul_2exp_si(s->exponent, arb_midref(beta), 1);
    if (s->model->temperature.form == BETA_INFINITE)
        arf_pos_inf(s->exponent);
    arb_clear(beta);
    arb_clear(unit);
}

void simulation_tabulate(simulation *s)
{
    const model *m = s->model;
    slong n = m->entries;
    find_exponent(s);
    s->bond = _fmpz_vec_init(2 * n);
    s->field = s->bond + n;
    s->drawn = flint_malloc(2 * (size_t)n * sizeof(chance));
    s->starts_up = s->drawn + n;
    double weight = 0;
    for (slong i = 0; i < n; i++) {
        model_in_units(s->bond + i, m, m->bond + i);
        model_in_units(s->field + i, m, m->field + i);
        weight += fmpq_get_d(m->weight + i);
        s->drawn[i] = chance_of(fmin(weight, 1));
        s->starts_up[i] = chance_of((1 + fmpq_get_d(m->m0 + i)) / 2);
    }
    bool paired = model_is_random(m);
    if (paired && n > MOST_PAIRED_ENTRIES)
        return;
    slong count = paired ? n * n : n;
    s->rules = flint_malloc((size_t)count * sizeof *s->rules);
    for (slong i = 0; i < count; i++)
        s->rules[i] = paired ? compute_rule(s, i / n, i % n) : compute_rule(s, i, (i + 1) % n);
}
