#include "command/compare/slip_table.h"

#include <math.h>

#include "model/dynamics.h"

enum { BETA_BITS = 128 };

/* Labels */

static bool shift_time(row_key *key, int32_t amount, const model *m)
{
    (void)m;
    key->t += amount;
    key->s += amount;
    return key->t >= 0 && key->s >= 0;
}

static bool stretch_time(row_key *key, int32_t amount, const model *m)
{
    (void)m;
    key->t = FLINT_MIN(key->t, INT32_MAX / amount) * amount;
    key->s = FLINT_MIN(key->s, INT32_MAX / amount) * amount;
    return true;
}

static bool shift_field_time(row_key *key, int32_t amount, const model *m)
{
    (void)m;
    key->s += observable_is_response(key->observable) ? amount : 0;
    return true;
}

static bool shift_spin_time(row_key *key, int32_t amount, const model *m)
{
    (void)m;
    key->t += observable_is_response(key->observable) ? amount : 0;
    return true;
}

static bool exchange_times(row_key *key, int32_t amount, const model *m)
{
    (void)amount, (void)m;
    if (observable_is_response(key->observable))
        *key = (row_key){key->observable, key->site, key->r, key->s, key->t};
    return true;
}

static bool count_sites_from_one(row_key *key, int32_t amount, const model *m)
{
    return (key->observable == OBS_Z || --key->site >= 0) && shift_time(key, amount, m);
}

static bool rotate_sites(row_key *key, int32_t amount, const model *m)
{
    if (key->observable == OBS_Z)
        return true;
    if (!model_is_sample(m) || key->site == NO_SITE || key->site >= m->sites)
        return false;
    key->site = (int32_t)wrap(key->site + amount, m->sites);
    return true;
}

static bool mirror_distance(row_key *key, int32_t amount, const model *m)
{
    (void)amount, (void)m;
    key->r = -key->r;
    return true;
}

static bool mirror_sites(row_key *key, int32_t amount, const model *m)
{
    if (!model_is_sample(m) || key->site >= m->sites)
        return false;
    key->site = key->site == NO_SITE ? NO_SITE : (int32_t)m->sites - 1 - key->site;
    return mirror_distance(key, amount, m);
}

static bool transpose(row_key *key, int32_t amount, const model *m)
{
    (void)amount, (void)m;
    if (observable_has_one_time(key->observable) && key->observable != OBS_Z)
        *key = (row_key){key->observable, key->t, 0, key->site, key->site};
    return key->t >= 0;
}

static bool take_site(row_key *key, int32_t amount, const model *m)
{
    (void)m;
    key->site = key->site == NO_SITE ? amount : key->site;
    return true;
}

static bool take_averaged_correlation(row_key *key, int32_t amount, const model *m)
{
    (void)amount;
    const bool applies = key->observable == OBS_CC && key->site == NO_SITE && model_is_sample(m);
    key->observable = OBS_C;
    return applies;
}

/* Values */

static void scale_value(predicted *p, observable o, double amount)
{
    (void)o;
    p->value *= amount;
    p->radius *= fabs(amount);
}

static void scale_g(predicted *p, observable o, double amount)
{
    scale_value(p, o, o == OBS_G ? amount : 1);
}

static void scale_tg(predicted *p, observable o, double amount)
{
    scale_value(p, o, o == OBS_TG ? amount : 1);
}

static void drop_sign(predicted *p, observable o, double amount)
{
    (void)o, (void)amount;
    p->value = fabs(p->value);
}

/* A spin becomes (1 + sign sigma) / 2. */
static void count_spins(predicted *p, observable o, double sign)
{
    if (o == OBS_C)
        p->value = (1 + sign * (p->later + p->earlier) + p->value) / 4;
    else if (o == OBS_CC)
        p->value /= 4;
    else if (o == OBS_M || observable_is_response(o))
        p->value = ((o == OBS_M) + sign * p->value) / 2;
}

static void count_agreements(predicted *p, observable o, double amount)
{
    (void)amount;
    p->value = o == OBS_C ? (1 + p->value) / 2 : p->value;
}

/* A sign of -1 connects C, and one of 1 undoes that in Cc. */
static void add_means(predicted *p, observable o, double sign)
{
    if (o != (sign < 0 ? OBS_C : OBS_CC))
        return;
    p->value += sign * p->later * p->earlier;
    p->radius *= 3;
}

/* Models */

static bool beta_is_ordinary(const temperature *t)
{
    return t->form == BETA_LOGARITHM || (t->form == BETA_RATIONAL && !beta_is_zero(t));
}

static bool is_closed(const model *m)
{
    return m->geometry == GEOMETRY_RING || m->geometry == GEOMETRY_PERIODIC;
}

static void scale(fmpq *values, slong count, const fmpq_t factor)
{
    for (slong i = 0; i < count; i++)
        fmpq_mul(values + i, values + i, factor);
}

static void reverse(fmpq *values, slong count)
{
    for (slong i = 0; i < count / 2; i++)
        fmpq_swap(values + i, values + count - 1 - i);
}

/* Each place gets the value that was `places` further on. */
static void rotate(fmpq *values, slong count, slong places)
{
    const slong cut = wrap(places, count);
    reverse(values, cut);
    reverse(values + cut, count - cut);
    reverse(values, count);
}

static void fill(fmpq *values, slong count, const fmpq_t value)
{
    for (slong i = 0; i < count; i++)
        fmpq_set(values + i, value);
}

static slong whole(const fmpq_t amount)
{
    return fmpz_get_si(fmpq_numref(amount));
}

static slong edge_count(const mistaken_model *v)
{
    return v->model.graph ? v->model.graph->edge_count : 0;
}

static edge *edge_at(const mistaken_model *v, slong i)
{
    return v->model.graph->edges + i;
}

static void scale_edge(edge *e, const fmpq_t factor)
{
    scale(&e->up, 1, factor);
    scale(&e->down, 1, factor);
}

static bool scale_beta(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.temperature.factor, 1, factor);
    v->field_factor *= fmpq_get_d(factor);
    return beta_is_ordinary(&v->model.temperature);
}

static bool freeze(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    v->model.temperature.form = BETA_INFINITE;
    return !v->special;
}

/* The self-coupling goes with the bonds, and the drive with the fields. */
static bool scale_bonds(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.bond, v->model.entries, factor);
    scale(v->model.back, v->model.entries, factor);
    for (slong i = 0; i < edge_count(v); i++)
        scale_edge(edge_at(v, i), factor);
    scale(v->model.self_coupling, 1, factor);
    return true;
}

static bool scale_fields(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.field, v->model.entries, factor);
    scale(v->model.drive, v->model.period, factor);
    v->field_factor *= fmpq_get_d(factor);
    return true;
}

static void truncate_all(fmpq *values, slong count)
{
    for (fmpq *x = values; x < values + count; x++) {
        fmpz_tdiv_q(fmpq_numref(x), fmpq_numref(x), fmpq_denref(x));
        fmpz_one(fmpq_denref(x));
    }
}

static bool truncate_bonds(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    truncate_all(v->model.bond, v->model.entries);
    truncate_all(v->model.back, v->model.entries);
    for (slong i = 0; i < edge_count(v); i++) {
        truncate_all(&edge_at(v, i)->up, 1);
        truncate_all(&edge_at(v, i)->down, 1);
    }
    return true;
}

static bool truncate_fields(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    truncate_all(v->model.field, v->model.entries);
    return true;
}

static bool scale_local_field(mistaken_model *v, const fmpq_t factor)
{
    return scale_bonds(v, factor) && scale_fields(v, factor);
}

static bool scale_drive(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.drive, v->model.period, factor);
    return true;
}

static bool scale_self_coupling(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.self_coupling, 1, factor);
    for (slong i = 0; i < edge_count(v); i++)
        if (edge_at(v, i)->low == edge_at(v, i)->high)
            scale_edge(edge_at(v, i), factor);
    return true;
}

static bool shift_drive(mistaken_model *v, const fmpq_t steps)
{
    rotate(v->model.drive, v->model.period, whole(steps));
    return true;
}

/* In the functions on neighbours, a side of -1 is the left. */
static bool keep_neighbour(mistaken_model *v, const fmpq_t side)
{
    fmpq *other = whole(side) < 0 ? v->model.back : v->model.bond;
    for (slong i = 0; i < v->model.entries; i++)
        fmpq_zero(other + i);
    return !model_is_tree(&v->model);
}

/* Both neighbours get the bond of one side, or with a side of 0 each gets the other's. */
static bool share_bond(mistaken_model *v, const fmpq_t side)
{
    model *m = &v->model;
    for (slong i = 0; i < m->entries; i++) {
        fmpq *left = m->bond + i, *right = m->back + (i + 1) % m->entries;
        if (fmpq_is_zero(side))
            fmpq_swap(left, right);
        else
            fmpq_set(whole(side) < 0 ? right : left, whole(side) < 0 ? left : right);
    }
    return is_closed(m);
}

static bool swap_directions(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    for (slong i = 0; i < v->model.entries; i++)
        fmpq_swap(v->model.bond + i, v->model.back + i);
    return true;
}

static bool transpose_couplings(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    for (slong i = 0; i < edge_count(v); i++)
        fmpq_swap(&edge_at(v, i)->up, &edge_at(v, i)->down);
    return true;
}

/* A side of -1 keeps what a site feels of lower ones. */
static bool keep_triangle(mistaken_model *v, const fmpq_t side)
{
    for (slong i = 0; i < edge_count(v); i++)
        if (edge_at(v, i)->low != edge_at(v, i)->high)
            fmpq_zero(whole(side) < 0 ? &edge_at(v, i)->down : &edge_at(v, i)->up);
    return true;
}

/* J (1 + sigma) / 2 is half the bond, and as much field. */
static bool feel_zero_one_spins(mistaken_model *v, const fmpq_t half)
{
    model *m = &v->model;
    if ((model_is_random(m) && m->bond_classes > 1) || m->degrees.count > 1)
        return false;
    scale_bonds(v, half);
    for (slong i = 0; i < m->entries; i++) {
        for (slong k = 0; k < (model_is_tree(m) ? model_most_neighbours(m) : 2); k++)
            fmpq_add(m->field + i, m->field + i, k % 2 ? m->back + (i + 1) % m->entries : m->bond + i);
        fmpq_add(m->field + i, m->field + i, m->self_coupling);
    }
    for (slong i = 0; i < edge_count(v); i++) {
        const edge *e = edge_at(v, i);
        fmpq_add(m->field + e->high, m->field + e->high, &e->up);
        if (e->low != e->high)
            fmpq_add(m->field + e->low, m->field + e->low, &e->down);
    }
    return true;
}

static bool shift_bonds(mistaken_model *v, const fmpq_t places)
{
    rotate(v->model.bond, v->model.entries, whole(places));
    rotate(v->model.back, v->model.entries, whole(places));
    return is_closed(&v->model);
}

static bool shift_fields(mistaken_model *v, const fmpq_t places)
{
    rotate(v->model.field, v->model.entries, whole(places));
    return model_is_sample(&v->model);
}

static bool reverse_fields(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    reverse(v->model.field, v->model.entries);
    return model_is_sample(&v->model);
}

static bool reverse_start(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    reverse(v->model.m0, v->model.entries);
    return true;
}

static bool mirror_sample(mistaken_model *v, const fmpq_t amount)
{
    const slong last = v->model.sites - 1;
    for (slong i = 0; i < edge_count(v); i++) {
        edge *e = edge_at(v, i);
        *e = (edge){last - e->high, last - e->low, e->down, e->up};
    }
    for (slong i = 0; i < 2 * v->model.observations.count; i++) {
        slong *site = v->model.observations.items[i / 2].sites + i % 2;
        *site = last - *site;
    }
    reverse(v->model.bond + 1, v->model.entries - 1);
    reverse(v->model.back + 1, v->model.entries - 1);
    return swap_directions(v, amount) && reverse_start(v, amount) && reverse_fields(v, amount) &&
           !model_is_infinite(&v->model);
}

static bool repeat_first_field(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    fill(v->model.field, v->model.entries, v->model.field);
    return model_is_sample(&v->model);
}

static bool reshape(mistaken_model *v, geometry from, geometry to)
{
    const bool applies = v->model.geometry == from;
    v->model.geometry = to;
    return applies;
}

static bool close_cell(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return reshape(v, GEOMETRY_PERIODIC, GEOMETRY_RING);
}

static bool unroll_ring(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    if (model_is_sample(&v->model))
        return reshape(v, GEOMETRY_RING, GEOMETRY_PERIODIC) && !v->model.observations.count;
    v->model.sites = 0;
    return reshape(v, GEOMETRY_AVERAGED_RING, GEOMETRY_CHAIN);
}

static bool cut_ring(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return reshape(v, GEOMETRY_RING, GEOMETRY_OPEN);
}

static bool join_ends(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    fmpq_set(v->model.bond, v->model.bond + v->model.entries - 1);
    fmpq_set(v->model.back, v->model.back + v->model.entries - 1);
    return reshape(v, GEOMETRY_OPEN, GEOMETRY_RING);
}

static bool equalise_weights(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    for (slong i = 0; i < v->model.entries; i++)
        fmpq_set_si(v->model.weight + i, 1, (ulong)v->model.entries);
    return model_is_random(&v->model);
}

static bool reverse_weights(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    reverse(v->model.weight, v->model.entries);
    return true;
}

static bool average_disorder(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    model *m = &v->model;
    fmpq *vectors[] = {m->bond, m->back, m->field};
    for (int k = 0; k < 3; k++) {
        scale(vectors[k], 1, m->weight);
        for (slong i = 1; i < m->entries; i++)
            fmpq_addmul(vectors[k], vectors[k] + i, m->weight + i);
        fill(vectors[k], m->entries, vectors[k]);
    }
    return model_is_random(m);
}

static bool make_special(mistaken_model *v, special_model kind)
{
    const bool was_plain = !v->special;
    v->special = kind;
    return was_plain;
}

static bool has_sublattices(const model *m)
{
    return m->geometry == GEOMETRY_CHAIN && dynamics_has(m, SEPARATE_SUBLATTICES) &&
           m->start == START_PRODUCT;
}

static bool anneal(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    const model *m = &v->model;
    return make_special(v, ANNEALED) && has_sublattices(m) && model_is_random(m) &&
           beta_is_ordinary(&m->temperature);
}

static bool set_start(mistaken_model *v, const fmpq_t m0)
{
    fill(v->model.m0, v->model.entries, m0);
    v->model.start = START_PRODUCT;
    return true;
}

/* Only under updates at once does "equilibrium" name Peretto's state. */
static bool exchange_states(mistaken_model *v, const char *from, const char *to)
{
    return v->model.start != START_PRODUCT && mistake_chooses(v, "update", "parallel") &&
           mistake_chooses(v, "start", from) && spinref_job_set(v->job, "start", to) == SPINREF_OK;
}

static bool start_from_gibbs(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return exchange_states(v, "equilibrium", "gibbs");
}

static bool start_from_peretto(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return exchange_states(v, "gibbs", "equilibrium");
}

static bool skip_quench(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    v->is_unquenched = true;
    return true;
}

static bool filter(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return make_special(v, FILTERED) && v->model.observations.count;
}

static bool ignore_observations(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    v->observed_until = -1;
    return !v->special;
}

static bool scale_start(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.m0, v->model.entries, factor);
    return true;
}

static bool take_m0_for_probability(mistaken_model *v, const fmpq_t two)
{
    scale_start(v, two);
    for (slong i = 0; i < v->model.entries; i++)
        fmpq_sub_si(v->model.m0 + i, v->model.m0 + i, 1);
    return v->model.start == START_PRODUCT;
}

static bool set_update_probability(mistaken_model *v, const fmpq_t p)
{
    fmpq_set(v->model.update_probability, p);
    return true;
}

/* Spins that never move have likelier causes. */
static bool take_probability_for_damping(mistaken_model *v, const fmpq_t one)
{
    fmpq_sub(v->model.update_probability, one, v->model.update_probability);
    return !fmpq_is_zero(v->model.update_probability);
}

static bool count_updates(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return make_special(v, SINGLE_UPDATES) && v->model.period == 1 && v->model.sites > 1 &&
           !v->model.observations.count;
}

/* Degrees. The sites that send messages have a law weighted by the edge, which is K p(K). */

static bool shift_degrees(mistaken_model *v, const fmpq_t change)
{
    degree_law *law = &v->model.degrees;
    for (slong i = 0; i < law->count; i++)
        law->degrees[i] += whole(change);
    return law->count && law->degrees[0] >= 0;
}

/* Multiplies p(K) by K to this power. */
static bool weigh_degrees(mistaken_model *v, const fmpq_t power)
{
    degree_law *law = &v->model.degrees;
    fmpq_t factor, total;
    fmpq_init(factor);
    fmpq_init(total);
    for (slong i = 0; i < law->count; i++) {
        fmpq_set_si(factor, law->degrees[i], 1);
        fmpq_pow_si(factor, factor, law->degrees[i] ? whole(power) : 1);
        scale(law->weights + i, 1, factor);
        fmpq_add(total, total, law->weights + i);
    }
    const bool applies = law->count > 1 && !fmpq_is_zero(total);
    for (slong i = 0; applies && i < law->count; i++)
        fmpq_div(law->weights + i, law->weights + i, total);
    fmpq_clear(factor);
    fmpq_clear(total);
    return applies;
}

/* Gives the site of a row the present law, whatever becomes of the others'. */
static bool fix_centre(mistaken_model *v)
{
    const bool applies =
        model_is_tree(&v->model) && v->model.start == START_PRODUCT && !v->centre.degrees.count;
    if (applies)
        model_copy_setting(&v->centre, &v->model);
    return applies;
}

static const fmpq plus_one = {1, 1}, minus_one = {-1, 1};

static bool ignore_edge_weights(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return fix_centre(v) && weigh_degrees(v, &minus_one);
}

/* A message then has K inputs with the chance p(K). */
static bool feed_messages_fully(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return fix_centre(v) && shift_degrees(v, &plus_one) &&
           (v->model.degrees.count == 1 || weigh_degrees(v, &minus_one));
}

static bool weigh_sites(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return weigh_degrees(v, &plus_one) && fix_centre(v) && weigh_degrees(v, &minus_one);
}

static bool take_message_for_site(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return v->model.degrees.count == 1 && shift_degrees(v, &minus_one) && fix_centre(v) &&
           shift_degrees(v, &plus_one);
}

/* At a higher rate the same times lie further on, and a response is denser. */
static bool scale_rate(mistaken_model *v, const fmpq_t factor)
{
    scale(v->model.time_step, 1, factor);
    v->density *= fmpq_get_d(factor);
    return true;
}

static bool scale_rate_by_power(mistaken_model *v, const fmpq_t base, const fmpq_t power)
{
    fmpq_t factor;
    fmpq_init(factor);
    fmpq_pow_si(factor, base, whole(power));
    scale_rate(v, factor);
    fmpq_clear(factor);
    return true;
}

static bool scale_rate_by_sites(mistaken_model *v, const fmpq_t power)
{
    const fmpq sites = {v->model.sites, 1};
    return !model_is_infinite(&v->model) && scale_rate_by_power(v, &sites, power);
}

/* Only the labels are wrong, so a response keeps its size. */
static bool misread_times(mistaken_model *v, const fmpq_t power)
{
    const double density = v->density;
    scale_rate_by_power(v, v->original->model.time_step, power);
    v->density = density;
    return true;
}

static bool take_euler_steps(mistaken_model *v, const fmpq_t one)
{
    model *m = &v->model;
    const bool is_short = fmpq_cmp(m->time_step, one) < 0;
    scale(m->update_probability, 1, m->time_step);
    v->density /= fmpq_get_d(m->time_step);
    fmpq_one(m->time_step);
    return is_short;
}

static bool draws_sites(mistaken_model *v, const fmpq_t amount)
{
    (void)amount;
    return v->original->model.update == UPDATE_RANDOM;
}

static const char
    the_rule[] = "the rule is W = 1/(1 + exp(-2 beta sigma h))",
    the_bonds[] = "it joins k and k + 1", the_drive[] = "the step from t to t + 1 feels d(t)",
    a_sweep[] = "if spins were updated in place, in some kind of sweep",
    the_kick[] = "it acts in the step from s to s + 1",
    the_rate[] = "each spin is updated at the rate 1, and then flips with the rule's probability",
    the_degree[] = "--degree counts all neighbours, and not the branches",
    the_inputs[] = "a message has K - 1 inputs, and a site K",
    the_neighbour[] =
        "a site has the degree K with the chance p(K), and a neighbour with K p(K) over the mean degree",
    the_unit[] = "name their column time or step, or give --time-unit";

#define SETS(name, value) .setting = (name), .choice = (value)
#define COMMON .is_common = true
#define DISCRETE .scope = IN_DISCRETE_TIME
#define CONTINUOUS .scope = IN_CONTINUOUS_TIME
#define FITTED(start, low, high) .fitting = FITTED_AMOUNT, .amount = (start), .least = (low), .most = (high)

/* Two slips together act in this order, and so fitted values come last of those that need no solving. */
const slip slips[] = {
    {"with time shifted by one, as if the file counts time from 1", "the initial state is t = 0",
     .flags = "--first-time 1", .relabel = shift_time, .amount = -1},
    {"with time shifted by one, as if the file's t = 0 is the state after the first step",
     .relabel = shift_time, .amount = 1},
    {"if each step of the file were two steps", .relabel = stretch_time, .amount = 2, DISCRETE},
    {"with sites shifted by one, as if the file counts sites from 1", "the first site is 0",
     .flags = "--first-site 1", .relabel = count_sites_from_one},
    {"with time and sites shifted by one, as if the file counts both from 1",
     .flags = "--first-time 1 --first-site 1", .relabel = count_sites_from_one, .amount = -1},
    {"if the file's site k were site k + 1", .relabel = rotate_sites, .amount = 1},
    {"if the file's site k were site k - 1", .relabel = rotate_sites, .amount = -1},
    {"with the sites in reverse", .relabel = mirror_sites},
    {"with the sign of r flipped", "r is the later spin's site less the earlier one's",
     .relabel = mirror_distance},
    {"if the matrix were transposed", "it has a row for each site and a column for each t",
     .flags = "--site-axis first", .relabel = transpose},
    {"with t and s exchanged", "in a response, t is the time of the spin and s that of the field",
     .relabel = exchange_times},
    {"if the field at s acted in the step that ends at s", the_kick, .relabel = shift_field_time,
     .amount = -1, DISCRETE},
    {"if the field at s acted one step later", the_kick, .relabel = shift_field_time, .amount = 1, DISCRETE},
    {"if a response were that of the spin at t + 1", .relabel = shift_spin_time, .amount = 1, DISCRETE},
    {"if a response were that of the spin at t - 1", .relabel = shift_spin_time, .amount = -1, DISCRETE},
    {"if the values were those of site 0, not averages over the sites", "add a column 'site'",
     .relabel = take_site},

    {"if C were the connected correlation, C - m(t) m(s)", "that is Cc", .convert = add_means, .amount = -1},
    {"if Cc were the plain correlation C, not the connected one", .convert = add_means, .amount = 1},
    {"if Cc were formed from the site averages of C and m", "it is the average of each site's Cc",
     .relabel = take_averaged_correlation, .convert = add_means, .amount = -1},
    {"with 0/1 spins, that is with the probability of +1 in place of m", .convert = count_spins, .amount = 1},
    {"with 1/0 spins, that is with the probability of -1 in place of m", .convert = count_spins,
     .amount = -1},
    {"if C were the probability that the two spins are equal", .convert = count_agreements},
    {"if the file held absolute values", .convert = drop_sign},
    {"with the sign of the values flipped", .convert = scale_value, .amount = -1},
    {"if TG were G", "the file's values are beta times too large", .convert = scale_tg, .amount = 1,
     .beta_power = 1},
    {"if G were TG", "the file's values lack the factor beta", .convert = scale_g, .amount = 1,
     .beta_power = -1},
    {"if the file held twice the values", .convert = scale_value, .amount = 2},
    {"if the file held half the values", .convert = scale_value, .amount = 0.5},
    {"with a constant factor", .fitting = FITTED_FACTOR},
    {"with a factor and an offset", .fitting = FITTED_LINE},

    {"at twice the rate", the_rate, .edit = scale_rate, .amount = 2, COMMON, CONTINUOUS},
    {"at half the rate", the_rate, .edit = scale_rate, .amount = 0.5, COMMON, CONTINUOUS},
    {"at the rate 1/N, as if one of the N spins were updated in a unit of time", the_rate,
     .edit = scale_rate_by_sites, .amount = -1, COMMON, CONTINUOUS},
    {"at N times the rate", the_rate, .edit = scale_rate_by_sites, .amount = 1, CONTINUOUS},
    {"if the times that were read as real counted steps", the_unit, .edit = misread_times, .amount = 1,
     .scope = IN_REAL_TIMES},
    {"if each step lasted the time 1", "is --time-step left out, or are the times real?",
     .edit = misread_times, .amount = -1, .scope = IN_TIME_STEPS},
    {"with the rate multiplied by", the_rate, .edit = scale_rate, .akin = scale_rate_by_sites,
     FITTED(0.875, 0, 64), CONTINUOUS},

    {"with the degree higher by one", the_degree, .edit = shift_degrees, .amount = 1, COMMON},
    {"with the degree lower by one", the_degree, .edit = shift_degrees, .amount = -1, COMMON},
    {"if each message had all K neighbours as inputs, so that its degree is higher by one", the_inputs,
     .edit = feed_messages_fully, COMMON},
    {"if the site itself had K - 1 neighbours, as a message has, so that its degree is lower by one",
     the_inputs, .edit = take_message_for_site, COMMON},
    {"if the degree of a neighbour were not weighted by the edge", the_neighbour, .edit = ignore_edge_weights,
     COMMON},
    {"if the law of degrees were taken as weighted by the edge already", the_neighbour, .edit = weigh_degrees,
     .amount = -1},
    {"if the average over the sites were weighted by the edge too", "only a neighbour's degree is",
     .edit = weigh_sites},

    {"at half the beta", the_rule, .edit = scale_beta, .amount = 0.5, COMMON},
    {"at twice the beta", the_rule, .edit = scale_beta, .amount = 2, COMMON},
    {"at beta = 1, as if it were left out", .edit = scale_beta, .amount = 1, .beta_power = -1},
    {"with the temperature in place of beta", .edit = scale_beta, .amount = 1, .beta_power = -2, COMMON},
    {"with beta applied twice", .edit = scale_beta, .amount = 1, .beta_power = 1},
    {"at zero temperature, where a spin follows the sign of its field", .edit = freeze},
    {"with the sign of beta, or of the whole local field, flipped", .edit = scale_local_field, .amount = -1,
     COMMON},
    {"with beta multiplied by", .edit = scale_beta, FITTED(1.125, 0, 16)},

    {"without the bonds", .edit = scale_bonds},
    {"with the bonds halved", .edit = scale_bonds, .amount = 0.5, COMMON},
    {"with each bond counted twice", .edit = scale_bonds, .amount = 2, COMMON},
    {"with the sign of the bonds flipped", .edit = scale_bonds, .amount = -1, COMMON},
    {"if the bonds were not multiplied by beta", .edit = scale_bonds, .amount = 1, .beta_power = -1},
    {"with the bonds cut to whole numbers", "are they in an array of integers?", .edit = truncate_bonds},
    {"with the bonds multiplied by", .edit = scale_bonds, FITTED(1.125, -16, 16)},
    {"if a spin felt only its left neighbour", .edit = keep_neighbour, .amount = -1},
    {"if a spin felt only its right neighbour", .edit = keep_neighbour, .amount = 1},
    {"if a spin felt both neighbours through its left bond", .edit = share_bond, .amount = -1},
    {"if a spin felt both neighbours through its right bond", .edit = share_bond, .amount = 1},
    {"if a spin felt each neighbour through the other one's bond", .edit = share_bond},
    {"if the neighbours entered the local field as 0 or 1", .edit = feel_zero_one_spins, .amount = 0.5},
    {"with the two directions of each bond swapped", "across J~K the right spin feels the left one with J",
     .edit = swap_directions},
    {"if the matrix of couplings were transposed", "the row feels the column: h = theta + J sigma",
     .edit = transpose_couplings, COMMON},
    {"if a spin felt only lower sites", "is only one triangle of the matrix filled in?",
     .edit = keep_triangle, .amount = -1},
    {"if a spin felt only higher sites", "is only one triangle of the matrix filled in?",
     .edit = keep_triangle, .amount = 1},
    {"if bond k joined sites k - 1 and k", the_bonds, .edit = shift_bonds, .amount = 1, COMMON},
    {"if bond k joined sites k + 1 and k + 2", the_bonds, .edit = shift_bonds, .amount = -1},
    {"without the self-coupling", .edit = scale_self_coupling},

    {"without the fields", .edit = scale_fields, COMMON},
    {"with the fields halved", .edit = scale_fields, .amount = 0.5, COMMON},
    {"with the fields doubled", .edit = scale_fields, .amount = 2, COMMON},
    {"with the sign of the fields flipped", .edit = scale_fields, .amount = -1, COMMON},
    {"if the fields were not multiplied by beta", .edit = scale_fields, .amount = 1, .beta_power = -1,
     COMMON},
    {"with the fields cut to whole numbers", "are they in an array of integers?", .edit = truncate_fields},
    {"with the fields multiplied by", .edit = scale_fields, FITTED(1.125, -16, 16)},
    {"if site k had the field of site k + 1", .edit = shift_fields, .amount = 1},
    {"if site k had the field of site k - 1", .edit = shift_fields, .amount = -1},
    {"with the list of fields in reverse", .edit = reverse_fields},
    {"if every site had the field of site 0", .edit = repeat_first_field},
    {"without the drive", .edit = scale_drive},
    {"with the drive shifted by one step, to d(t + 1)", the_drive, .edit = shift_drive, .amount = 1},
    {"with the drive shifted by one step, to d(t - 1)", the_drive, .edit = shift_drive, .amount = -1},

    {"with the sign of m0 flipped", .edit = scale_start, .amount = -1, COMMON},
    {"with m0 halved", .edit = scale_start, .amount = 0.5},
    {"with m0 doubled", .edit = scale_start, .amount = 2},
    {"if m0 were the probability of +1", "that is (1 + m0)/2", .edit = take_m0_for_probability, .amount = 2},
    {"with the list of m0 in reverse", .edit = reverse_start},
    {"if the spins started at random, with m0 = 0", .edit = set_start, COMMON},
    {"if all spins started at +1", .edit = set_start, .amount = 1, COMMON},
    {"if the spins started with m0 =", .edit = set_start, .akin = scale_start, FITTED(0.625, -1, 1)},

    {"on a ring (--ring), not the periodic infinite chain", .edit = close_cell, COMMON},
    {"on the infinite chain, not a ring", "cavity messages ignore the loop; see --periodic",
     .edit = unroll_ring, COMMON},
    {"on a chain with open ends, not a ring", .edit = cut_ring, COMMON},
    {"if the last bond also joined the two ends", .edit = join_ends},

    {"with annealed disorder, drawn anew at each step", "bonds and fields are drawn once, and kept",
     .edit = anneal, COMMON},
    {"with the mean bond and field at every site", .edit = average_disorder},
    {"if all bonds and fields were equally likely", .edit = equalise_weights},
    {"with the weights of the disorder in reverse", .edit = reverse_weights},

    {"under Metropolis' rule (--rule metropolis), not the heat bath", SETS("rule", "metropolis"), COMMON},
    {"under the heat bath (--rule heat-bath), not Metropolis' rule", SETS("rule", "heat-bath"), COMMON},
    {"if all spins were updated at once (--update parallel)", SETS("update", "parallel"), COMMON},
    {"if spins were updated in place, as on a checkerboard (--update checkerboard)",
     SETS("update", "checkerboard"), .family = a_sweep, COMMON},
    {"if spins were updated in place, in order (--update ordered)", SETS("update", "ordered"),
     .family = a_sweep, COMMON},
    {"if spins were updated in place, from the last site to the first", SETS("update", "ordered"),
     .edit = mirror_sample, .relabel = mirror_sites},

    {"if spins were updated in place, at random (--update random)", SETS("update", "random"), COMMON},
    {"if one update of a random site were counted as a whole time step", "a step has one for each site",
     SETS("update", "random"), .edit = count_updates, COMMON, DISCRETE},
    {"without lazy updates (--update-probability 1)", .edit = set_update_probability, .amount = 1},
    {"with lazy or damped updates, of --update-probability 1/2", .edit = set_update_probability,
     .amount = 0.5, DISCRETE},
    {"if --update-probability were a damping, the probability of staying", "it is that of following the rule",
     .edit = take_probability_for_damping, .amount = 1, COMMON},
    {"with lazy or damped updates, of --update-probability", .edit = set_update_probability,
     .akin = take_probability_for_damping, FITTED(0.875, 0, 1), DISCRETE},
    {"in continuous time (--update continuous)", "--update random has exactly N updates in a step",
     SETS("update", "continuous"), .edit = draws_sites, DISCRETE},
    {"in discrete steps, with all spins at once and the time step as --update-probability",
     "that is right only as the step goes to 0", SETS("update", "parallel"), .edit = take_euler_steps,
     .amount = 1, COMMON, CONTINUOUS},

    {"from Gibbs' state (--start gibbs), not Peretto's", "updates at once do not keep Gibbs' state",
     .edit = start_from_gibbs, COMMON},
    {"from Peretto's state (--start equilibrium), not Gibbs'", "updates at once settle in Peretto's state",
     .edit = start_from_peretto, COMMON},
    {"without the quench, from the state at the final temperature", .edit = skip_quench},
    {"with filtered means, which know only the observations up to their own time",
     "the certificate's are smoothed: they know the later ones too", .edit = filter, COMMON},
    {"without the observations", .edit = ignore_observations, COMMON},
};

const size_t slip_count = sizeof slips / sizeof *slips;

/* A logarithm is rounded, far below any tolerance. */
static bool multiply_by_beta(fmpq_t amount, const temperature *t, slong power)
{
    if (!beta_is_ordinary(t))
        return false;
    fmpq_t beta;
    fmpq_init(beta);
    fmpq_set(beta, t->factor);
    if (t->form == BETA_LOGARITHM) {
        arb_t ball;
        arb_init(ball);
        beta_ball(ball, t, BETA_BITS);
        arf_get_fmpq(beta, arb_midref(ball));
        arb_clear(ball);
    }
    fmpq_pow_si(beta, beta, power);
    fmpq_mul(amount, amount, beta);
    fmpq_clear(beta);
    return true;
}

bool slip_apply(mistaken_model *v, const slip *s, double amount)
{
    arf_t binary;
    fmpq_t exact;
    arf_init(binary);
    fmpq_init(exact);
    arf_set_d(binary, amount);
    arf_get_fmpq(exact, binary);
    const bool applies =
        (!s->beta_power || multiply_by_beta(exact, &v->original->model.temperature, s->beta_power)) &&
        (!s->setting || spinref_job_set(v->job, s->setting, s->choice) == SPINREF_OK) &&
        (!s->edit || s->edit(v, exact));
    arf_clear(binary);
    fmpq_clear(exact);
    return applies;
}
