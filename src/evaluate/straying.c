#include "evaluate/straying.h"

#include "engine/weights_build.h"

enum { PRECISION = 64 };

/* One site at one time, with the entry of its right bond. */
typedef struct {
    const model *model;
    const domain *domain;
    slong entry, right, time;
} place;

/* Of the rule (dynamics.h), that the spin is +1. */
static void set_chance(arb_t chance, const place *at, chance_kind kind, int own, slong neighbours)
{
    const model *m = at->model;
    fmpz_t k;
    fmpq *terms = _fmpq_vec_init(2);
    arb_ptr head = _arb_vec_init(3), tail = head + 1, factor = head + 2;
    fmpz_init(k);
    dynamics_local_field(k, m, at->entry, at->right, at->time, own, neighbours);
    dynamics_chance(terms, terms + 1, m, kind, fmpz_sgn(k), own, 0);
    fmpz_abs(k, k);
    rule_factors(at->domain, head, tail, m, k);
    arb_set_fmpq(factor, terms, PRECISION);
    arb_mul(chance, factor, head, PRECISION);
    arb_set_fmpq(factor, terms + 1, PRECISION);
    arb_addmul(chance, factor, tail, PRECISION);
    fmpz_clear(k);
    _fmpq_vec_clear(terms, 2);
    _arb_vec_clear(head, 3);
}

static void raise_to(mag_t bound, const arb_t x)
{
    mag_t size;
    mag_init(size);
    arb_get_mag(size, x);
    mag_max(bound, bound, size);
    mag_clear(size);
}

/* Adds the most that one neighbour changes the chance of an update. */
static void take_own_spin(influence *f, mag_t rate, const place *at, int own)
{
    arb_ptr chances = _arb_vec_init(6), x = chances + 4, y = chances + 5;
    mag_t most;
    mag_init(most);
    for (slong pair = 0; pair < 4; pair++) {
        set_chance(chances + pair, at, CHANCE_UPDATE, own, pair);
        set_chance(x, at, CHANCE_TRIAL, own, pair);
        set_chance(y, at, CHANCE_COUNTED, own, pair);
        arb_mul(x, x, y, PRECISION);
        arb_mul_si(x, x, dynamics_response_gain(at->model) / 2, PRECISION);
        raise_to(f->slope, x);
        for (slong side = 1; side <= 2; side++)
            if (pair & side) {
                arb_sub(x, chances + pair, chances + pair - side, PRECISION);
                raise_to(most, x);
            }
    }
    mag_add(rate, rate, most);
    mag_clear(most);
    _arb_vec_clear(chances, 6);
}

/* A spin that skips updates sees its own past, but the rule that it follows otherwise need not. */
static void take_place(influence *f, const place *at)
{
    const int rules = dynamics_is_logistic(at->model) && !model_has_self_couplings(at->model) ? 1 : 2;
    mag_t rate;
    mag_init(rate);
    for (int own = 0; own < rules; own++)
        take_own_spin(f, rate, at, own);
    mag_max(f->rate, f->rate, rate);
    mag_clear(rate);
}

void influence_init(influence *f, const model *m)
{
    const bool sample = model_is_sample(m);
    domain D;
    arb_t updates;
    mag_t most;
    f->model = m;
    mag_init(f->rate);
    mag_init(f->slope);
    domain_init(&D, DOMAIN_BALL, PRECISION, m);
    for (slong entry = 0; entry < m->entries; entry++)
        for (slong other = 0; other < (sample ? 1 : m->entries); other++)
            for (slong time = 0; time < m->period && !(other && model_same_bond(m, other, other - 1)); time++)
                take_place(f, &(place){m, &D, entry, sample ? (entry + 1) % m->entries : other, time});
    arb_init(updates);
    mag_init(most);
    arb_set_fmpq(updates, m->update_probability, PRECISION);
    arb_get_mag(most, updates);
    mag_min(f->rate, f->rate, most);
    arb_clear(updates);
    mag_clear(most);
    domain_clear(&D);
}

void influence_clear(influence *f)
{
    mag_clear(f->rate);
    mag_clear(f->slope);
}

/* That a Poisson number reaches n. Each later term is at most mean/(n + 1) times the one before. */
static void poisson_tail(mag_t tail, const mag_t mean, slong n)
{
    mag_t factor;
    mag_init(factor);
    mag_div_ui(factor, mean, (ulong)n + 1);
    mag_geom_series(tail, factor, 0);
    mag_pow_ui(factor, mean, (ulong)n);
    mag_mul(tail, tail, factor);
    mag_rfac_ui(factor, (ulong)n);
    mag_mul(tail, tail, factor);
    mag_expinv(factor, mean);
    mag_mul(tail, tail, factor);
    mag_one(factor);
    mag_min(tail, tail, factor);
    mag_clear(factor);
}

/* For two systems that agree unless the sites that matter spread by `moves`, at one end or at both together.
 */
static void set_bound(mag_t bound, const influence *f, const row_key *key, int ends, slong moves)
{
    const fmpq *step = f->model->time_step;
    mag_t mean;
    mag_init(mean);
    mag_mul_ui(mean, f->rate, (ulong)ends * (ulong)key->t);
    mag_mul_fmpz(mean, mean, fmpq_numref(step));
    mag_div_fmpz(mean, mean, fmpq_denref(step));
    poisson_tail(bound, mean, FLINT_MAX(moves, 0));
    mag_mul_ui(bound, bound, key->observable == OBS_TG ? 8 : key->observable == OBS_SLOPE ? 4 : 2);
    if (key->observable == OBS_TG)
        mag_mul(bound, bound, f->slope);
    mag_clear(mean);
}

/* A single site may spread to both sides at once, and the last site may need one more draw for its bond. */
void straying_on_ring(mag_t bound, const influence *f, const row_key *key, slong sites)
{
    const hull h = hull_of(key);
    const slong taken = FLINT_MAX(h.last - h.first + 1, 2) + (f->model->bond_classes > 1);
    set_bound(bound, f, key, 2, sites - taken + 1);
}

void straying_from_window(mag_t bound, const influence *f, const row_key *key, slong sites)
{
    set_bound(bound, f, key, 1, sites + 1);
    mag_mul_2exp_si(bound, bound, 1);
}
