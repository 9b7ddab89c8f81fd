#include "model/symmetry.h"

#include <stdlib.h>
#include <string.h>

#include "model/strands.h"

enum { NEVER = UINT8_MAX, MOST_FIELDS_TRIED = 1024 };

/* Whether this neighbour ever changes the sign of the site's local field. */
static bool may_tip(const model *m, slong site, int k)
{
    const slong surroundings = WORD(1) << model_degree(m, site), cases = 2 * m->period * surroundings;
    bool tips = cases > MOST_FIELDS_TRIED;
    fmpz *h = _fmpz_vec_init(2);
    for (slong i = 0; !tips && i < cases; i++) {
        const slong time = i / surroundings / 2, neighbours = i % surroundings;
        for (slong flip = 0; flip < 2; flip++)
            dynamics_local_field(h + flip, m, site, (site + 1) % m->sites, time, (int)(i / surroundings % 2),
                                 neighbours ^ flip << k);
        tips = fmpz_sgn(h) != fmpz_sgn(h + 1);
    }
    _fmpz_vec_clear(h, 2);
    return tips;
}

/* In continuous time no witness sees that spins are independent, so idle couplings are told apart. */
static bool may_act(const model *m, slong site, int k)
{
    if (!model_is_continuous(m))
        return true;
    return !fmpq_is_zero(model_coupling(m, site, k)) &&
           (m->temperature.form != BETA_INFINITE || may_tip(m, site, k));
}

static void count_hops(symmetries *sym)
{
    const model *m = sym->model;
    ulong heeded[LIMIT_SITES_AT_ONCE] = {0}; /* by site, a set of sites */
    for (slong site = 0; site < m->sites; site++)
        for (int k = 0; k < model_degree(m, site); k++)
            heeded[site] |= (ulong)may_act(m, site, k) << model_neighbour(m, site, k);
    memset(sym->hops, NEVER, sizeof sym->hops);
    for (slong from = 0; from < m->sites; from++) {
        uint8_t *hops = sym->hops[from];
        hops[from] = 0;
        ulong reached = UWORD(1) << from;
        for (uint8_t step = 1; step < m->sites; step++) {
            const ulong before = reached;
            for (slong site = 0; site < m->sites; site++)
                if (hops[site] == NEVER && (heeded[site] & before)) {
                    hops[site] = step;
                    reached |= UWORD(1) << site;
                }
        }
    }
}

static bool can_act(const symmetries *sym, slong from, slong to, slong steps)
{
    const bool any_number = model_is_continuous(sym->model) && steps > 0;
    return sym->hops[from][to] != NEVER && (any_number || sym->hops[from][to] <= steps);
}

symmetries symmetries_of(const model *m)
{
    symmetries sym = {m,
                      dynamics_has(m, SUBLATTICE_FLIP_SYMMETRY),
                      dynamics_has(m, FLIP_SYMMETRY),
                      dynamics_has(m, GAUGE_SYMMETRY),
                      dynamics_has(m, MIRROR_SYMMETRY),
                      dynamics_has(m, INDEPENDENT_START),
                      dynamics_has(m, STATIONARY),
                      .has_hops =
                          m->sites <= LIMIT_SITES_AT_ONCE &&
                          (model_is_continuous(m) ? model_is_sample(m) && !model_is_infinite(m) &&
                                                        !m->observations.count && dynamics_has(m, KNOWN_RULE)
                                                  : m->graph && dynamics_has(m, ONE_HOP_A_STEP))};
    sym.strands = start_needs_strands(m);
    if (sym.has_hops)
        count_hops(&sym);
    return sym;
}

/* The two spins lie on different strands, or on one zigzag. */
static bool correlation_is_static(const symmetries *sym, const row_key *key)
{
    return sym->strands && sym->stationary &&
           (key_crosses(sym->model, key) || abs(key->r) >= key->t - key->s);
}

bool correlation_stands_still(const symmetries *sym, row_key key)
{
    key.s--;
    return correlation_is_static(sym, &key);
}

row_key symmetry_canonical(const symmetries *sym, row_key key)
{
    const slong n = sym->model->sites;
    if (model_is_ring(sym->model))
        key.r = (int32_t)(wrap(key.r + (n - 1) / 2, n) - (n - 1) / 2);
    if (sym->mirror)
        key.r = abs(key.r);
    if (key.observable == OBS_C && correlation_is_static(sym, &key)) {
        key.t = (key.t - key.s) % 2;
        key.s = 0;
    }
    return key;
}

/* Whether the key has a light cone, which on a ring cannot tell that it is closed. */
static bool sees_a_chain(const symmetries *sym, const row_key *key)
{
    const model *m = sym->model;
    return dynamics_has(m, LIGHT_CONE) &&
           (!model_is_ring(m) || (sym->independent_start && m->sites > 2L * key->t + abs(key->r)));
}

/* For each draw of the disorder, the two spins are then independent. */
static bool on_separate_sublattices(const symmetries *sym, const row_key *key)
{
    const model *m = sym->model;
    return dynamics_has(m, SEPARATE_SUBLATTICES) && (!model_has_odd_cycle(m) || sees_a_chain(sym, key)) &&
           key_crosses(m, key);
}

static bool share_a_past(const symmetries *sym, const row_key *key)
{
    for (slong k = 0; k < sym->model->sites; k++)
        if (can_act(sym, k, key_partner(sym->model, key), key->t) && can_act(sym, k, key->site, key->s))
            return true;
    return false;
}

bool spins_are_independent(const symmetries *sym, const row_key *key)
{
    /* The end of a path has more neighbours than a site drawn at random, and so another mean. */
    if (sym->model->degrees.count > 1 && key->r != 0 && key->t > 0)
        return false;
    if (on_separate_sublattices(sym, key) &&
        (!model_is_random(sym->model) || (key->s == 0 && sym->independent_start)))
        return true;
    if (sym->independent_start && key->r != 0 && model_is_continuous(sym->model) &&
        beta_is_zero(&sym->model->temperature))
        return true;
    if (sym->independent_start && sym->has_hops)
        return !share_a_past(sym, key);
    if (!sym->independent_start || abs(key->r) <= key->t + key->s)
        return false;
    return sees_a_chain(sym, key) || (key->t == 0 && abs(key->r) < sym->model->sites);
}

row_key later_mean(const model *m, const row_key *key)
{
    return (row_key){OBS_M, (int32_t)key_partner(m, key), 0, key->t, key->t};
}

row_key earlier_mean(const row_key *key)
{
    return (row_key){OBS_M, key->site, 0, key->s, key->s};
}

static bool known_mean(const symmetries *sym, row_key key, fmpq_t value)
{
    fmpq_set(value, sym->model->m0 + key.site);
    return sym->flip || (key.t == 0 && sym->independent_start);
}

static bool known_product_of_means(const symmetries *sym, const row_key *key, fmpq_t value)
{
    fmpq_t earlier;
    fmpq_init(earlier);
    bool knows_later = known_mean(sym, later_mean(sym->model, key), value);
    bool knows_earlier = known_mean(sym, earlier_mean(key), earlier);
    bool known =
        (knows_later && (knows_earlier || fmpq_is_zero(value))) || (knows_earlier && fmpq_is_zero(earlier));
    fmpq_mul(value, value, earlier);
    fmpq_clear(earlier);
    return known;
}

static bool known_correlation(const symmetries *sym, const row_key *key, fmpq_t value)
{
    bool same_spin = key->r == 0 && key->t == key->s && dynamics_has(sym->model, KNOWN_RULE);
    fmpq_set_si(value, same_spin, 1);
    if (same_spin || (sym->gauge && key->r != 0) ||
        (sym->sublattice_flip && on_separate_sublattices(sym, key)))
        return true;
    return spins_are_independent(sym, key) && known_product_of_means(sym, key, value);
}

static bool known_connected(const symmetries *sym, const row_key *key, fmpq_t value)
{
    fmpq_zero(value);
    if (spins_are_independent(sym, key))
        return true;
    fmpq_t product;
    fmpq_init(product);
    bool known = known_correlation(sym, key, value) && known_product_of_means(sym, key, product);
    fmpq_sub(value, value, product);
    fmpq_clear(product);
    return known;
}

/* A change of field spreads one site at each step, along one sublattice. On an odd ring it also arrives from
   the other side, with the other parity. */
static bool response_vanishes(const symmetries *sym, const row_key *key)
{
    const model *m = sym->model;
    const bool odd = model_has_odd_cycle(m);
    const bool alternates =
        dynamics_has(m, SEPARATE_SUBLATTICES) || (sym->strands && !dynamics_sees_own_spin(m));
    const bool wrong_parity = alternates && !(odd && m->graph) && !key_crosses(m, key);
    if ((wrong_parity && !odd) || (sym->gauge && key->r != 0))
        return true;
    if (model_is_continuous(m))
        return sym->has_hops && !can_act(sym, key->site, key_partner(m, key), key->t - key->s);
    if (m->graph)
        return sym->has_hops && !can_act(sym, key->site, key->site + key->r, key->t - key->s - 1);
    const slong distance = wrong_parity ? m->sites - abs(key->r) : abs(key->r);
    return distance > key->t - key->s - 1 && dynamics_has(m, ONE_HOP_A_STEP);
}

/* After a quench to beta = 0 the later spin is a fair coin, which only its own last field can bias. */
static bool is_forgotten(const symmetries *sym, const row_key *key)
{
    const model *m = sym->model;
    if (!sym->strands || !beta_is_zero(&m->temperature) || !dynamics_is_logistic(m) ||
        !fmpq_is_one(m->update_probability) || key->t == 0 || !observable_is_mean(key->observable))
        return false;
    return key->observable == OBS_M || key->r != 0 ||
           key->t != key->s + observable_is_response(key->observable);
}

static bool known_at_site(const symmetries *sym, const row_key *key, fmpq_t value)
{
    fmpq_zero(value);
    if (is_forgotten(sym, key))
        return true;
    switch (key->observable) {
    case OBS_M:
        return known_mean(sym, *key, value);
    case OBS_C:
        return known_correlation(sym, key, value);
    case OBS_CC:
        return known_connected(sym, key, value);
    case OBS_G:
        return (beta_is_zero(&sym->model->temperature) && dynamics_has(sym->model, KNOWN_RULE)) ||
               response_vanishes(sym, key);
    case OBS_TG:
        return response_vanishes(sym, key);
    case OBS_SLOPE:
        return sym->gauge && key->r != 0;
    default:
        return false;
    }
}

static bool known_average(const symmetries *sym, row_key key, fmpq_t value)
{
    const site_range sites = sites_with_partner(sym->model, key.r);
    fmpq_t term;
    fmpq_init(term);
    fmpq_zero(value);
    bool known = true;
    for (key.site = (int32_t)sites.first; known && key.site < sites.first + sites.count; key.site++) {
        known = known_at_site(sym, &key, term);
        fmpq_add(value, value, term);
    }
    fmpq_set_si(term, 1, (ulong)sites.count);
    fmpq_mul(value, value, term);
    fmpq_clear(term);
    return known;
}

bool symmetry_value(const symmetries *sym, const row_key *key, fmpq_t value)
{
    const observations *seen = &sym->model->observations;
    if (key->observable == OBS_Z) {
        fmpq_one(value);
        return (!seen->count || key->t < seen->items->time) && dynamics_has(sym->model, KNOWN_RULE);
    }
    return key->site == NO_SITE ? known_average(sym, *key, value) : known_at_site(sym, key, value);
}
