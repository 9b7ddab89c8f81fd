/* From the job's settings to a model. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/machine.h"
#include "base/text.h"
#include "model/disorder.h"
#include "model/dynamics.h"
#include "model/model.h"
#include "model/number.h"
#include "model/request.h"
#include "model/start_parse.h"
#include "model/tree_parse.h"
#include "model/updates_parse.h"

typedef enum { BONDS, FIELDS, JOINT, DEGREES } draw_form;
static const char *const draw_flags[] = {"bonds", "fields", "joint", "degree"};

/* A degree is kept as a field. */
static spinref_status parse_draw(disorder_draw *d, span value, draw_form form, spinref_error *error)
{
    const char *flag = draw_flags[form];
    if (form == BONDS)
        return parse_bond(&d->bond, &d->back, value, flag, error);
    if (form == FIELDS)
        return parse_rational(&d->field, value, flag, error);
    if (form == DEGREES) {
        slong degree = 0;
        const spinref_status status = parse_integer(&degree, value, 0, LIMIT_NEIGHBOURS, flag, error);
        fmpq_set_si(&d->field, degree, 1);
        return status;
    }
    span field = value, bond = span_take(&field, '@');
    if (!field.start)
        return REFUSE(error, "--joint: '%.*s' is not of the form bond@field", span_width(value), value.start);
    spinref_status status = parse_bond(&d->bond, &d->back, bond, flag, error);
    return status ? status : parse_rational(&d->field, field, flag, error);
}

static spinref_status check_weights(const disorder *d, const char *flag, spinref_error *error)
{
    spinref_status status = SPINREF_OK;
    fmpq_t sum;
    fmpq_init(sum);
    for (slong i = 0; !status && i < d->count; i++) {
        fmpq_add(sum, sum, &d->draws[i].weight);
        if (fmpq_sgn(&d->draws[i].weight) < 0)
            status = REFUSE(error, "--%s: weight %ld is negative", flag, i + 1);
        else if (fmpz_bits(fmpq_denref(sum)) > LIMIT_UNIT_BITS)
            status = REFUSE(error, "--%s: the weights' common denominator is beyond the limit of %d bits",
                            flag, LIMIT_UNIT_BITS);
    }
    if (!status && !fmpq_is_one(sum)) {
        text shown = {0};
        text_add_fmpq(&shown, sum);
        status = REFUSE(error, "--%s: the weights sum to %.80s, not 1", flag, text_string(&shown));
        text_clear(&shown);
    }
    fmpq_clear(sum);
    return status;
}

static spinref_status parse_distribution(disorder *d, const char *list, draw_form form, spinref_error *error)
{
    const char *flag = draw_flags[form];
    span rest = span_of(list);
    slong count = span_count(rest, ','), weighted = 0;
    if (count > LIMIT_DISORDER_VALUES)
        return REFUSE(error, "--%s: %ld values are more than the limit of %d", flag, count,
                      LIMIT_DISORDER_VALUES);
    disorder_init(d, count);
    for (slong i = 0; i < count; i++) {
        span weight = span_take(&rest, ','), value = span_take(&weight, ':');
        spinref_status status = parse_draw(d->draws + i, value, form, error);
        fmpq_set_si(&d->draws[i].weight, 1, (ulong)count);
        if (!status && weight.start) {
            status = parse_rational(&d->draws[i].weight, weight, flag, error);
            weighted++;
        }
        if (status)
            return status;
    }
    if (weighted && weighted < count)
        return REFUSE(error, "--%s: give a weight for every value or for none", flag);
    return check_weights(d, flag, error);
}

static spinref_status parse_independent(disorder *joint, spinref_job *job)
{
    disorder bonds = {0}, fields = {0};
    spinref_status status = parse_distribution(&bonds, job_value(job, "bonds"), BONDS, &job->error);
    if (!status)
        status = parse_distribution(&fields, job_value(job, "fields"), FIELDS, &job->error);
    if (!status && bonds.count * fields.count > LIMIT_DISORDER_VALUES)
        status = REFUSE(&job->error, "--bonds and --fields make %ld pairs, more than the limit of %d",
                        bonds.count * fields.count, LIMIT_DISORDER_VALUES);
    if (!status) {
        disorder_init(joint, bonds.count * fields.count);
        disorder_draw *d = joint->draws;
        for (slong i = 0; i < bonds.count; i++)
            for (slong j = 0; j < fields.count; j++, d++) {
                fmpq_set(&d->bond, &bonds.draws[i].bond);
                fmpq_set(&d->back, &bonds.draws[i].back);
                fmpq_set(&d->field, &fields.draws[j].field);
                fmpq_mul(&d->weight, &bonds.draws[i].weight, &fields.draws[j].weight);
            }
    }
    disorder_clear(&bonds);
    disorder_clear(&fields);
    return status;
}

/* The one degree 2 is the chain. */
static spinref_status parse_degrees(model *m, spinref_job *job)
{
    disorder d = {0};
    model sorted;
    model_init(&sorted);
    const spinref_status status = parse_distribution(&d, job_value(job, "degree"), DEGREES, &job->error);
    if (!status)
        disorder_store(&sorted, &d);
    if (!status && (sorted.entries > 1 || !fmpz_equal_si(fmpq_numref(sorted.field), 2)))
        model_allocate_degrees(m, sorted.entries);
    for (slong i = 0; i < m->degrees.count; i++) {
        m->degrees.degrees[i] = fmpz_get_si(fmpq_numref(sorted.field + i));
        fmpq_set(m->degrees.weights + i, sorted.weight + i);
    }
    disorder_clear(&d);
    model_clear(&sorted);
    return status || !m->degrees.count ? status : tree_admit_settings(job);
}

static spinref_status parse_disorder(model *m, spinref_job *job)
{
    if (job_get(job, "ring") || job_get(job, "periodic"))
        return REFUSE(&job->error,
                      "--%s needs a sample (--sample-fields, --sample-bonds); for a ring averaged over the "
                      "disorder use --sites N",
                      job_get(job, "ring") ? "ring" : "periodic");
    spinref_status status = job_integer(job, "sites", 1, LIMIT_SITES, &m->sites);
    m->geometry = m->sites ? GEOMETRY_AVERAGED_RING : m->degrees.count ? GEOMETRY_TREE : GEOMETRY_CHAIN;
    disorder d = {0};
    const char *joint = job_get(job, "joint");
    if (!status)
        status = joint ? parse_distribution(&d, joint, JOINT, &job->error) : parse_independent(&d, job);
    if (!status)
        disorder_store(m, &d);
    disorder_clear(&d);
    return status;
}

static slong list_length(const char *list)
{
    return list && span_trim(span_of(list)).length ? span_count(span_of(list), ',') : 0;
}

/* Counts memory that the sample is about to take, or has just taken. */
static spinref_status charge(model *m, double bytes, double allowed, spinref_error *error)
{
    m->bytes += bytes;
    return m->bytes <= allowed
               ? SPINREF_OK
               : REFUSE(error, "the sample alone needs more than the %s of memory that are left for it",
                        format_bytes(allowed).text);
}

static double heap_bytes(const fmpq_t q)
{
    const int large = COEFF_IS_MPZ(*fmpq_numref(q)) + COEFF_IS_MPZ(*fmpq_denref(q));
    return large ? 48.0 * large + 8 * (double)(fmpz_size(fmpq_numref(q)) + fmpz_size(fmpq_denref(q))) : 0;
}

/* Item k goes to values[k]. Bond k is the left one of the next site. */
static spinref_status parse_list(model *m, fmpq *values, const char *flag, spinref_job *job, double allowed)
{
    const bool bonds = values == m->bond;
    const char *list = job_value(job, flag);
    span rest = span_of(list ? list : "");
    spinref_status status = charge(m, 2 * (double)rest.length, allowed, &job->error);
    for (slong k = 0, count = list_length(list); !status && k < count; k++) {
        const slong i = k + bonds < m->entries ? k + bonds : 0;
        const span item = span_take(&rest, ',');
        status = bonds ? parse_bond(m->bond + i, m->back + i, item, flag, &job->error)
                       : parse_rational(values + i, item, flag, &job->error);
        if (!status)
            status = charge(m, heap_bytes(values + i) + (bonds ? heap_bytes(m->back + i) : 0), allowed,
                            &job->error);
    }
    return status;
}

static spinref_status parse_sample(model *m, spinref_job *job, double allowed)
{
    const char *bond_list = job_get(job, "sample-bonds"), *field_list = job_get(job, "sample-fields");
    m->geometry = job_get(job, "ring")       ? GEOMETRY_RING
                  : job_get(job, "periodic") ? GEOMETRY_PERIODIC
                                             : GEOMETRY_OPEN;
    slong missing = m->geometry == GEOMETRY_OPEN, bonds = list_length(bond_list);
    m->sites = field_list ? list_length(field_list) : bonds + missing;
    if (m->sites < 1 || m->sites > LIMIT_SITES)
        return REFUSE(&job->error, "--%s: %ld sites are outside the limits of 1 to %d",
                      field_list ? "sample-fields" : "sample-bonds", m->sites, LIMIT_SITES);
    const char *caution = job_caution_of(job, bonds < m->sites - missing ? "sample-fields" : "sample-bonds");
    if (bond_list && bonds != m->sites - missing)
        return REFUSE(&job->error,
                      "--sample-bonds: %ld bonds do not fit %ld sites, which take %ld with open ends, or %ld "
                      "with --ring or --periodic%s%s",
                      bonds, m->sites, m->sites - 1, m->sites, *caution ? "; " : "", caution);
    spinref_status status = charge(m, (double)m->sites * MODEL_VECTORS * sizeof(fmpq), allowed, &job->error);
    if (status)
        return status;
    model_allocate(m, m->sites);
    for (slong i = missing; i < m->sites; i++) {
        fmpq_one(m->bond + i);
        fmpq_one(m->back + i);
    }
    status = parse_list(m, m->bond, "sample-bonds", job, allowed);
    return status ? status : parse_list(m, m->field, "sample-fields", job, allowed);
}

static spinref_status parse_graph(model *m, spinref_job *job, double allowed)
{
    const slong fields = list_length(job_get(job, "sample-fields"));
    if (fields > LIMIT_SITES)
        return REFUSE(&job->error, "--sample-fields: %ld sites are more than the limit of %d", fields,
                      LIMIT_SITES);
    m->geometry = GEOMETRY_GRAPH;
    spinref_status status = charge(m, graph_bytes(job_get(job, "graph")), allowed, &job->error);
    if (!status)
        status = graph_parse(&m->graph, job, fields);
    if (!status)
        status =
            charge(m, (double)m->graph->sites * (MODEL_VECTORS + 2) * sizeof(fmpq), allowed, &job->error);
    if (status)
        return status;
    m->sites = m->graph->sites;
    model_allocate(m, m->sites);
    return parse_list(m, m->field, "sample-fields", job, allowed);
}

static spinref_status parse_m0(model *m, spinref_job *job, double allowed)
{
    slong count = list_length(job_value(job, "m0"));
    if (count != 1 && !(model_is_sample(m) && count == m->sites))
        return REFUSE(&job->error, "--m0: give one value, or one for each site of a sample, not %ld", count);
    spinref_status status = parse_list(m, m->m0, "m0", job, allowed);
    for (slong i = 0; !status && i < count; i++)
        if (fmpz_cmpabs(fmpq_numref(m->m0 + i), fmpq_denref(m->m0 + i)) > 0)
            status = REFUSE(&job->error, "--m0: a magnetisation must lie between -1 and 1");
    if (!status)
        status = charge(m, (double)(m->entries - count) * heap_bytes(m->m0), allowed, &job->error);
    for (slong i = count; !status && i < m->entries; i++)
        fmpq_set(m->m0 + i, m->m0);
    return status;
}

/* False once the unit's denominator is too long. */
static bool refine_unit(fmpq_t unit, const fmpq *values, slong count)
{
    for (slong i = 0; i < count; i++) {
        fmpq_gcd(unit, unit, values + i);
        if (fmpz_bits(fmpq_denref(unit)) > LIMIT_UNIT_BITS)
            return false;
    }
    return true;
}

static spinref_status find_unit(model *m, spinref_error *error)
{
    const graph *g = m->graph;
    bool fits = !g || refine_unit(m->unit, g->own, g->sites);
    for (slong i = 0; fits && g && i < g->first[g->sites]; i++)
        fits = refine_unit(m->unit, g->couplings[i].strength, 1);
    if (!fits || !refine_unit(m->unit, m->bond, m->entries) || !refine_unit(m->unit, m->back, m->entries) ||
        !refine_unit(m->unit, m->field, m->entries) || !refine_unit(m->unit, m->drive, m->period) ||
        !refine_unit(m->unit, m->self_coupling, 1))
        return REFUSE(error, "the common denominator of bonds and fields is beyond the limit of %d bits",
                      LIMIT_UNIT_BITS);
    if (fmpq_is_zero(m->unit))
        fmpq_one(m->unit);
    for (slong i = 0; g && i < g->first[g->sites]; i++)
        model_in_units(&g->couplings[i].units, m, g->couplings[i].strength);
    return SPINREF_OK;
}

static spinref_status check_conflicts(spinref_job *job)
{
    static const char *const averaged[] = {"bonds", "fields", "joint", "sites"};
    static const char *const sample[] = {"sample-bonds", "sample-fields", "graph"};
    static const char *const chain[] = {"sample-bonds", "ring", "periodic", "degree"};
    spinref_status status = job_conflict(job, "ring", "periodic", "choose one");
    for (int i = 0; !status && i < 2; i++)
        status = job_conflict(job, "joint", averaged[i], "--joint gives both bonds and fields");
    for (int i = 0; !status && i < 12; i++)
        status = job_conflict(job, sample[i % 3], averaged[i / 3], "a fixed sample has no disorder to draw");
    for (int i = 0; !status && i < 4; i++)
        status = job_conflict(job, "graph", chain[i], "its edges are all the bonds");
    return status;
}

spinref_status model_parse(model *m, spinref_job *job)
{
    bool sample = job_get(job, "sample-bonds") || job_get(job, "sample-fields") || job_get(job, "graph");
    for (size_t i = 0; i < setting_count; i++)
        if (settings[i].group == SETTING_MODEL && job->values[i])
            dynamics_note_setting(m, settings[i].name, job->values[i]);
    spinref_status status = m->further_settings.failed ? OUT_OF_MEMORY(&job->error) : check_conflicts(job);
    if (!status && job_get(job, "degree"))
        status = parse_degrees(m, job);
    double allowed = HUGE_VAL;
    if (!status && sample)
        status = memory_for_sample(&allowed, job);
    if (!status)
        status = job_get(job, "graph") ? parse_graph(m, job, allowed)
                 : sample              ? parse_sample(m, job, allowed)
                                       : parse_disorder(m, job);
    if (!status)
        status = updates_parse(m, job);
    if (!status)
        status = start_parse_kind(m, job);
    if (!status && m->start == START_PRODUCT)
        status = parse_m0(m, job, allowed);
    if (!status)
        status = find_unit(m, &job->error);
    if (!status)
        status = temperature_parse(&m->temperature, job);
    if (!status)
        status = start_parse_temperature(m, job);
    if (!status && model_is_tree(m))
        status = tree_complete(m, job);
    if (!status && job_get(job, "observe") && (!sample || model_is_infinite(m)))
        return REFUSE(&job->error,
                      "--observe needs a finite sample: --graph, an open one, or one with --ring");
    return status ? status : observations_parse(&m->observations, job, m->sites);
}
