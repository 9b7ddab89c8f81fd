#include "command/compare/mistaken_model.h"

#include <math.h>
#include <string.h>

#include "command/solve/solve.h"
#include "model/dynamics.h"
#include "result/sites.h"

enum { MISTAKE_DIGITS = 30, INVERSE_BITS = 128 };

/* By the estimate, which is the same on every machine, so that the report is too. */
static const double most_seconds = 0.5;

/* The rings that may stand in for an infinite chain, which has no updates in turn. */
static const slong ring_sizes[] = {12, 8, 6, 4};
enum { RING_SIZES = sizeof ring_sizes / sizeof *ring_sizes };

static bool beta_is_ordinary(const temperature *t)
{
    return t->form == BETA_LOGARITHM || (t->form == BETA_RATIONAL && !beta_is_zero(t));
}

/* The inverse of a logarithm is rounded, far below any tolerance. */
static bool multiplier_fraction(fmpq_t value, multiplier factor, const temperature *t)
{
    if (factor < OVER_BETA) {
        fmpq_set_si(value,
                    factor == TIMES_MINUS_ONE ? -1
                    : factor == TIMES_TWO     ? 2
                                              : 1,
                    factor == TIMES_HALF ? 2 : 1);
        return true;
    }
    if (!beta_is_ordinary(t))
        return false;
    fmpq_set(value, t->factor);
    if (t->form == BETA_LOGARITHM) {
        arb_t beta;
        arb_init(beta);
        beta_ball(beta, t, INVERSE_BITS);
        arf_get_fmpq(value, arb_midref(beta));
        arb_clear(beta);
    }
    if (fmpq_is_zero(value) || fmpq_is_one(value))
        return false;
    fmpq_pow_si(value, value, factor == OVER_BETA ? -1 : -2);
    return true;
}

bool multiplier_ball(arb_t value, multiplier factor, const temperature *t, slong precision)
{
    fmpq_t q;
    fmpq_init(q);
    bool exists = multiplier_fraction(q, factor, t);
    arb_set_fmpq(value, q, precision);
    fmpq_clear(q);
    return exists;
}

/* A job being rewritten. */
typedef struct {
    spinref_job *job;
    text value;
    bool failed;
    bool reverses_bonds;
    slong copies; /* as in solved_mistake */
} editor;

static void set(editor *e, const char *name, const char *value)
{
    e->failed |= e->value.failed || spinref_job_set(e->job, name, value) != SPINREF_OK;
}

static void flush(editor *e, const char *name)
{
    set(e, name, text_string(&e->value));
    text_reset(&e->value);
}

static void add_product(text *t, const char *before, const fmpq_t value, const fmpq_t factor)
{
    fmpq_t product;
    fmpq_init(product);
    fmpq_mul(product, value, factor);
    text_add(t, t->length ? before : "");
    text_add_fmpq(t, product);
    fmpq_clear(product);
}

static void add_bond(editor *e, const model *m, slong entry, const fmpq_t factor)
{
    add_product(&e->value, ",", (e->reverses_bonds ? m->back : m->bond) + entry, factor);
    if (!fmpq_equal(m->bond + entry, m->back + entry))
        add_product(&e->value, "~", (e->reverses_bonds ? m->bond : m->back) + entry, factor);
}

/* The self-coupling goes with the bonds, and the drive with the fields. */
static void write_uniform_terms(editor *e, const model *m, const fmpq_t bonds, const fmpq_t fields,
                                slong lead)
{
    add_product(&e->value, "", m->self_coupling, bonds);
    flush(e, "self-coupling");
    for (slong phase = 0; phase < m->period; phase++)
        add_product(&e->value, ",", m->drive + wrap(phase + lead, m->period), fields);
    flush(e, "drive");
}

static void write_disorder(editor *e, const model *m, const fmpq_t bonds, const fmpq_t fields)
{
    for (slong i = 0; i < m->entries; i++) {
        add_bond(e, m, i, bonds);
        add_product(&e->value, "@", m->field + i, fields);
        text_add(&e->value, ":");
        text_add_fmpq(&e->value, m->weight + i);
    }
    flush(e, "joint");
    set(e, "bonds", NULL);
    set(e, "fields", NULL);
}

static void write_sample(editor *e, const model *m, const fmpq_t bonds, const fmpq_t fields, reshaping how)
{
    const slong sites = m->sites * FLINT_MAX(e->copies, 1);
    geometry g = how == PERIODIC_AS_RING || e->copies ? GEOMETRY_RING
                 : how == RING_AS_PERIODIC            ? GEOMETRY_PERIODIC
                 : how == RING_AS_OPEN                ? GEOMETRY_OPEN
                                                      : m->geometry;
    for (slong k = 0; k < sites - (g == GEOMETRY_OPEN); k++)
        add_bond(e, m, (k + 1 + (how == BONDS_TO_THE_LEFT)) % m->sites, bonds);
    flush(e, "sample-bonds");
    for (slong i = 0; i < sites; i++)
        add_product(&e->value, ",", m->field + i % m->sites, fields);
    flush(e, "sample-fields");
    set(e, "ring", g == GEOMETRY_RING ? "true" : NULL);
    set(e, "periodic", g == GEOMETRY_PERIODIC ? "true" : NULL);
}

static void write_beta(editor *e, const temperature *t, const fmpq_t factor)
{
    add_product(&e->value, "", t->factor, factor);
    if (t->form == BETA_LOGARITHM) {
        text_add(&e->value, "*log(");
        text_add_fmpq(&e->value, t->base);
        text_add(&e->value, ")");
    }
    flush(e, "beta");
    set(e, "temperature", NULL);
}

static bool is_in_turn(other_dynamics d)
{
    return d == AS_ORDERED || d == AS_RANDOM;
}

/* Whether it changes the model. Only the heat bath in parallel has a start in equilibrium. */
static bool dynamics_differs(other_dynamics d, const model *m)
{
    if (d == AS_PARALLEL || is_in_turn(d))
        return m->start == START_PRODUCT && m->update != (update_order)(d - AS_PARALLEL);
    if (d == AS_HEAT_BATH || d == AS_METROPOLIS)
        return m->start == START_PRODUCT && (m->rule == RULE_METROPOLIS) != (d == AS_METROPOLIS);
    if (d == BONDS_REVERSED)
        return !dynamics_has(m, SYMMETRIC_BONDS);
    return m->period > (d == DRIVE_EARLY ? 1 : 2);
}

static void write_dynamics(editor *e, other_dynamics d, const model *m)
{
    if (d == AS_PARALLEL || is_in_turn(d))
        set(e, "update", d == AS_ORDERED ? "ordered" : d == AS_RANDOM ? "random" : NULL);
    if (d == AS_HEAT_BATH || d == AS_METROPOLIS)
        set(e, "rule", d == AS_METROPOLIS ? "metropolis" : NULL);
    if (e->copies && !model_is_sample(m)) {
        text_format(&e->value, "%ld", e->copies);
        flush(e, "sites");
    }
}

static bool applies(const mistaken_model *v, const model *m)
{
    bool is_closed = m->geometry == GEOMETRY_RING || m->geometry == GEOMETRY_PERIODIC;
    bool shape_fits = v->shape == SAME_SHAPE          ? true
                      : v->shape == BONDS_TO_THE_LEFT ? is_closed
                      : v->shape == PERIODIC_AS_RING  ? m->geometry == GEOMETRY_PERIODIC
                                                      : m->geometry == GEOMETRY_RING;
    return shape_fits && (!v->dynamics || dynamics_differs(v->dynamics, m)) &&
           (!v->beta || beta_is_ordinary(&m->temperature)) &&
           (!v->fields || v->bonds || !model_has_zero_field(m)) && (!v->m0 || m->start == START_PRODUCT);
}

static bool write_model(editor *e, const mistaken_model *v, const model *m)
{
    fmpq *factors = _fmpq_vec_init(4), *beta = factors, *bonds = beta + 1, *fields = beta + 2, *m0 = beta + 3;
    const temperature *t = &m->temperature;
    bool exists = applies(v, m) && multiplier_fraction(beta, v->beta, t) &&
                  multiplier_fraction(bonds, v->bonds, t) && multiplier_fraction(fields, v->fields, t) &&
                  multiplier_fraction(m0, v->m0, t);
    if (exists && v->beta)
        write_beta(e, t, beta);
    if (exists && model_is_sample(m))
        write_sample(e, m, bonds, fields, v->shape);
    else if (exists && (v->bonds || v->fields || e->reverses_bonds))
        write_disorder(e, m, bonds, fields);
    if (exists) {
        write_uniform_terms(e, m, bonds, fields, (v->dynamics == DRIVE_EARLY) - (v->dynamics == DRIVE_LATE));
        write_dynamics(e, v->dynamics, m);
    }
    if (exists && (v->m0 || e->copies)) {
        for (slong i = 0; i < (model_is_sample(m) ? m->sites * FLINT_MAX(e->copies, 1) : 1); i++)
            add_product(&e->value, ",", m->m0 + i % m->entries, m0);
        flush(e, "m0");
    }
    _fmpq_vec_clear(factors, 4);
    return exists;
}

static bool keeps_tolerance(const request *q)
{
    return q->form == FORM_TOLERANCE && q->digits <= MISTAKE_DIGITS;
}

static void write_request(editor *e, const request *q, const bool wanted[OBS_COUNT], slong tmax)
{
    for (observable o = 0; o < OBS_COUNT; o++)
        if (wanted[o])
            text_format(&e->value, "%s%s", e->value.length ? "," : "", observable_names[o]);
    flush(e, "observables");
    for (slong i = 0; i < q->times.count && q->times.values[i] <= tmax; i++)
        text_format(&e->value, "%s%ld", i ? "," : "", q->times.values[i]);
    flush(e, "times");
    text_format(&e->value, "%ld", FLINT_MIN(q->digits, MISTAKE_DIGITS));
    flush(e, "digits");
    set(e, keeps_tolerance(q) ? "digits" : "tolerance", NULL);
    set(e, "exact", NULL);
    set(e, "format", "csv");
    /* A slip does not hang on whether a value is tiny or zero. */
    set(e, "max-precision", "512");
}

/* With `may_shorten` it goes back to an earlier time if `tmax` would take long. */
static spinref_status solve_edited(solved_mistake *solved, const mistaken_model *v, const reference *original,
                                   const bool wanted[OBS_COUNT], slong tmax, slong copies, bool may_shorten,
                                   spinref_job *job)
{
    *solved = (solved_mistake){.copies = copies};
    editor e = {.job = job_for_stored(original->result->job, job),
                .reverses_bonds = v->dynamics == BONDS_REVERSED,
                .copies = copies};
    if (!e.job)
        return OUT_OF_MEMORY(&job->error);
    bool exists = write_model(&e, v, &original->model), affordable = false;
    for (; exists && !affordable && tmax > 0; tmax = may_shorten ? tmax - 1 - tmax / 4 : 0) {
        double seconds = 0;
        write_request(&e, &original->request, wanted, tmax);
        affordable = !e.failed && !solve_seconds(e.job, &seconds) && seconds <= most_seconds;
    }
    /* An engine that misses a tolerance may leave it to a far slower one. */
    const double budget = keeps_tolerance(&original->request) ? 10 * most_seconds : HUGE_VAL;
    spinref_status status = affordable ? solve_within(e.job, budget, &solved->result) : SPINREF_OK;
    if (e.failed)
        status = OUT_OF_MEMORY(&e.job->error);
    if (solved->result)
        status = reference_init(&solved->reference, solved->result, &e.job->error);
    else if (status == SPINREF_BAD_INPUT)
        status = SPINREF_OK;
    if (!status && solved->result && original->averages)
        status = reference_add_averages(&solved->reference, &e.job->error);
    solved->out_of_reach = exists && !solved->result;
    if (status)
        job->error = e.job->error;
    text_clear(&e.value);
    spinref_job_free(e.job);
    return status;
}

spinref_status mistake_solve(solved_mistake *solved, const mistaken_model *v, const reference *original,
                             const bool wanted[OBS_COUNT], slong tmax, spinref_job *job)
{
    if (!is_in_turn(v->dynamics))
        return solve_edited(solved, v, original, wanted, tmax, 0, true, job);
    const model *m = &original->model;
    const bool offered[OBS_COUNT] = {
        [OBS_M] = wanted[OBS_M], [OBS_C] = wanted[OBS_C], [OBS_CC] = wanted[OBS_CC]};
    *solved = (solved_mistake){0};
    if (!offered[OBS_M] && !offered[OBS_C] && !offered[OBS_CC])
        return SPINREF_OK;
    if (m->geometry != GEOMETRY_CHAIN && m->geometry != GEOMETRY_PERIODIC)
        return solve_edited(solved, v, original, offered, tmax, 0, true, job);
    spinref_status status = SPINREF_OK;
    for (int i = 0; !status && !solved->result && i < RING_SIZES; i++) {
        const slong copies = FLINT_MAX(ring_sizes[i] / (model_is_sample(m) ? m->sites : 1), 2);
        status = solve_edited(solved, v, original, offered, tmax, copies, i + 1 == RING_SIZES, job);
    }
    return status;
}

spinref_status mistake_solve_halved(solved_mistake *halved, const solved_mistake *solved,
                                    const mistaken_model *v, const reference *original, spinref_job *job)
{
    const request *q = &solved->reference.request;
    return solve_edited(halved, v, original, q->wanted, q->tmax, solved->copies / 2, false, job);
}

void mistake_clear(solved_mistake *solved)
{
    if (solved->result)
        reference_clear(&solved->reference);
    spinref_result_free(solved->result);
}
