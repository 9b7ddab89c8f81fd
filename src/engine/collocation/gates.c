#include "engine/collocation/gates.h"

static factor gate_of(site_view site, slong time, bool responds, slong precision)
{
    const model *m = site.table->model;
    const spin_set left = spin_at(site.left, time - 1), right = spin_at(site.right, time - 1);
    const spin_set old = dynamics_sees_own_spin(m) ? spin_at(OWN, time - 1) : 0, own = spin_at(OWN, time);
    const factor f = factor_new(left | right | old | own);
    spin_set minus = 0;
    for (slong i = 0; i < assignments(f.spins); i++, minus = next_assignment(f.spins, minus)) {
        const int was = (minus & old) != 0, is = (minus & own) != 0;
        const slong pair = (minus & left ? 2 : 0) + (minus & right ? 1 : 0);
        const chance_kind kind = responds ? CHANCE_TRIAL : CHANCE_UPDATE;
        arb_set(f.entries + i, (arb_ptr)chance_row(site.table, site.a_case, time - 1, kind, was, is) + pair);
        if (responds) {
            arb_srcptr counted = chance_row(site.table, site.a_case, time - 1, CHANCE_COUNTED, was, is);
            arb_mul(f.entries + i, f.entries + i, counted + pair, precision);
            arb_mul_si(f.entries + i, f.entries + i, (1 - 2 * is) * dynamics_response_gain(m), precision);
        }
    }
    return f;
}

factor update_gate(site_view site, slong time)
{
    return gate_of(site, time, false, 0);
}

factor response_gate(site_view site, slong time, slong precision)
{
    return gate_of(site, time, true, precision);
}

/* Twice the greatest entry of a gate (docs/internals/collocation-bound.md, "The observable"), over all phases
   of the drive. */
void response_size(mag_t size, const weight_table *T, slong precision)
{
    mag_t entry;
    mag_init(entry);
    mag_zero(size);
    const slong phases = FLINT_MIN(T->model->period, LATEST_TIME);
    for (slong k = 0; k < T->cases * phases; k++) {
        const factor f = response_gate((site_view){T, k / phases, OUTER, INNER}, 1 + k % phases, precision);
        for (slong i = 0; i < assignments(f.spins); i++) {
            arb_get_mag(entry, f.entries + i);
            mag_max(size, size, entry);
        }
        factor_free(f);
    }
    mag_mul_2exp_si(size, size, 1);
    mag_clear(entry);
}

factor sign_of(spin_set spins)
{
    const factor f = factor_new(spins);
    for (slong i = 0; i < assignments(spins); i++)
        arb_set_si(f.entries + i, __builtin_parityl((ulong)i) ? -1 : 1);
    return f;
}
