#include "command/compare/mistaken_model.h"

#include <math.h>

#include "command/solve/solve.h"
#include "result/sites.h"

enum { SPARE_BITS = 512 };

/* What the solver's estimate leaves out: reading the settings, and printing and reading the rows. */
static const double seconds_per_job = 5e-4, seconds_per_entry = 2e-5, seconds_per_row = 1e-5;

/* It is that of one pass. A weight of 0 takes others, to show that a history survives and which spins it
 * fixes. */
static const double passes_for_exclusion = 3;

spinref_status mistake_init(mistaken_model *v, const reference *original, spinref_job *caller)
{
    const model *m = &original->model;
    *v = (mistaken_model){.original = original,
                          .job = job_for_stored(original->result->job, caller),
                          .field_factor = 1,
                          .density = 1,
                          .observed_until = observations_end(&m->observations)};
    model_init(&v->model);
    model_init(&v->centre);
    model_copy_setting(&v->model, m);
    model_allocate(&v->model, m->entries);
    v->model.bond_classes = m->bond_classes;
    for (slong i = 0; i < MODEL_VECTORS * m->entries; i++)
        fmpq_set(v->model.bond + i, m->bond + i);
    if (!v->job)
        return OUT_OF_MEMORY(&caller->error);
    return m->graph ? graph_parse(&v->model.graph, v->job, m->sites) : SPINREF_OK;
}

void mistake_clear(mistaken_model *v)
{
    model_clear(&v->centre);
    model_clear(&v->model);
    spinref_job_free(v->job);
}

/* A job being rewritten. */
typedef struct {
    spinref_job *job;
    text value;
    bool failed;
} editor;

static void set(editor *e, const char *name, const char *value)
{
    e->failed |= e->value.failed || spinref_job_set(e->job, name, value) != SPINREF_OK;
}

/* An empty value unsets it. */
static void flush(editor *e, const char *name)
{
    set(e, name, e->value.length ? text_string(&e->value) : NULL);
    text_reset(&e->value);
}

static void add_number(editor *e, const char *before, const fmpq_t value)
{
    text_add(&e->value, e->value.length ? before : "");
    text_add_fmpq(&e->value, value);
}

/* The values repeat until there are `count`. */
static void write_list(editor *e, const char *name, const fmpq *values, slong period, slong count)
{
    for (slong i = 0; i < count; i++)
        add_number(e, ",", values + i % period);
    flush(e, name);
}

static void add_bond(editor *e, const char *before, const fmpq_t bond, const fmpq_t back)
{
    add_number(e, before, bond);
    if (!fmpq_equal(bond, back))
        add_number(e, "~", back);
}

static void write_disorder(editor *e, const model *m, slong copies)
{
    for (slong i = 0; i < m->entries; i++) {
        add_bond(e, ",", m->bond + i, m->back + i);
        add_number(e, "@", m->field + i);
        add_number(e, ":", m->weight + i);
    }
    flush(e, "joint");
    set(e, "bonds", NULL);
    set(e, "fields", NULL);
    set(e, "degree", NULL);
    if (copies || m->geometry == GEOMETRY_AVERAGED_RING)
        text_format(&e->value, "%ld", copies ? copies : m->sites);
    flush(e, "sites");
    write_list(e, "m0", m->m0, 1, m->start == START_PRODUCT);
}

static void text_add_degrees(text *t, const degree_law *law)
{
    for (slong i = 0; i < law->count; i++) {
        text_format(t, "%s%ld:", i ? "," : "", law->degrees[i]);
        text_add_fmpq(t, law->weights + i);
    }
}

/* Each bond comes with each field, so the weights of the two laws are sums of the entries'. */
static void write_tree(editor *e, const model *m, slong copies)
{
    (void)copies;
    const slong fields = m->entries / m->bond_classes;
    fmpq_t weight;
    fmpq_init(weight);
    for (int of_fields = 0; of_fields < 2; of_fields++) {
        const slong own_step = of_fields ? 1 : fields, other_step = of_fields ? fields : 1;
        const slong count = of_fields ? fields : m->bond_classes;
        for (slong i = 0; i < count * own_step; i += own_step) {
            fmpq_zero(weight);
            for (slong j = 0; j < m->entries / count; j++)
                fmpq_add(weight, weight, m->weight + i + j * other_step);
            add_bond(e, ",", (of_fields ? m->field : m->bond) + i, (of_fields ? m->field : m->back) + i);
            add_number(e, ":", weight);
        }
        flush(e, of_fields ? "fields" : "bonds");
    }
    fmpq_clear(weight);
    text_add_degrees(&e->value, &m->degrees);
    flush(e, "degree");
    write_list(e, "m0", m->m0, 1, m->start == START_PRODUCT);
}

static void write_graph(editor *e, const graph *g)
{
    for (const edge *link = g->edges; link < g->edges + g->edge_count; link++) {
        text_format(&e->value, "%s%ld-%ld", e->value.length ? "," : "", link->low, link->high);
        add_bond(e, ":", &link->up, &link->down);
    }
    if (g->edge_count)
        flush(e, "graph");
}

static void write_observations(editor *e, const observations *all, slong until)
{
    fmpq_t weight;
    fmpq_init(weight);
    for (slong k = 0; k < all->count && all->items[k].time <= until; k++) {
        const observation *o = all->items + k;
        const bool is_pair = o->sites[0] != o->sites[1];
        text_format(&e->value, "%s%ld", k ? "," : "", o->sites[0]);
        if (is_pair)
            text_format(&e->value, "-%ld", o->sites[1]);
        text_format(&e->value, "@%ld", o->time);
        for (int i = 0; i < 4; i += is_pair ? 1 : 3) {
            fmpq_mul(weight, o->chances + i, &o->greatest);
            add_number(e, ":", weight);
        }
    }
    flush(e, "observe");
    fmpq_clear(weight);
}

static void write_sample(editor *e, const model *m, slong copies)
{
    const slong sites = m->sites * FLINT_MAX(copies, 1);
    const geometry g = copies ? GEOMETRY_RING : m->geometry;
    if (m->graph)
        write_graph(e, m->graph);
    for (slong k = 1; !m->graph && k < sites + (g != GEOMETRY_OPEN); k++)
        add_bond(e, ",", m->bond + k % m->sites, m->back + k % m->sites);
    flush(e, "sample-bonds");
    write_list(e, "sample-fields", m->field, m->sites, sites);
    write_list(e, "m0", m->m0, m->sites, m->start == START_PRODUCT ? sites : 0);
    set(e, "ring", g == GEOMETRY_RING ? "true" : NULL);
    set(e, "periodic", g == GEOMETRY_PERIODIC ? "true" : NULL);
}

static void write_temperature(editor *e, const temperature *t)
{
    if (t->form != BETA_INFINITE)
        add_number(e, "", t->factor);
    if (t->form == BETA_LOGARITHM) {
        add_number(e, "*log(", t->base);
        text_add(&e->value, ")");
    }
    flush(e, "beta");
    set(e, "temperature", t->form == BETA_INFINITE ? "0" : NULL);
}

bool mistake_write(mistaken_model *v, slong copies)
{
    const model *m = &v->model;
    editor e = {.job = v->job};
    (model_is_sample(m) ? write_sample : model_is_tree(m) ? write_tree : write_disorder)(&e, m, copies);
    v->job->centre_degrees = v->centre.degrees.count ? &v->centre.degrees : NULL;
    /* With a centre of its own the tree must not pass for a regular one. Isolated sites change no message. */
    if (v->centre.degrees.count && m->degrees.count == 1) {
        text_format(&e.value, "0,%ld", model_most_neighbours(m));
        flush(&e, "degree");
    }
    write_temperature(&e, &m->temperature);
    if (m->start == START_PRODUCT)
        set(&e, "start", NULL);
    if (m->start == START_PRODUCT || !model_is_quenched(&v->original->model) || v->is_unquenched) {
        set(&e, "start-temperature", NULL);
        set(&e, "start-beta", NULL);
    }
    write_observations(&e, &m->observations, v->observed_until);
    write_list(&e, "drive", m->drive, m->period, m->period);
    write_list(&e, "self-coupling", m->self_coupling, 1, 1);
    write_list(&e, "update-probability", m->update_probability, 1, 1);
    write_list(&e, "time-step", m->time_step, 1, 1);
    text_clear(&e.value);
    return !e.failed;
}

void text_add_mistake(text *t, const mistaken_model *v)
{
    text_format(t, "%d ", (int)v->special);
    text_add_degrees(t, &v->centre.degrees);
    for (const setting *s = settings; s < settings + setting_count; s++)
        if (s->group == SETTING_MODEL && job_value(v->job, s->name))
            text_format(t, " %s=%s", s->name, job_value(v->job, s->name));
}

static bool keeps_tolerance(const request *own, const mistake_request *q)
{
    return own->form == FORM_TOLERANCE && own->digits <= DOUBLE_DIGITS && !q->digits;
}

static bool write_request(spinref_job *job, const request *own, const mistake_request *q)
{
    editor e = {.job = job};
    for (observable o = 0; o < OBS_COUNT; o++)
        if (q->wanted[o])
            text_format(&e.value, "%s%s", e.value.length ? "," : "", observable_names[o]);
    flush(&e, "observables");
    if (q->digits)
        text_format(&e.value, "0..%ld", q->tmax);
    for (slong i = 0; !q->digits && i < own->times.count && (!i || own->times.values[i] <= q->tmax); i++)
        text_format(&e.value, "%s%ld", i ? "," : "", own->times.values[i]);
    flush(&e, "times");
    if (!keeps_tolerance(own, q)) {
        set(&e, "tolerance", NULL);
        text_format(&e.value, "%ld", q->digits ? q->digits : DOUBLE_DIGITS);
    }
    flush(&e, "digits");
    set(&e, "tmax", NULL);
    set(&e, "exact", NULL);
    set(&e, "format", "csv");
    /* A slip does not hang on whether a value is tiny or zero. */
    text_format(&e.value, "%ld", SPARE_BITS + 4 * q->digits);
    flush(&e, "max-precision");
    text_clear(&e.value);
    return !e.failed;
}

static bool names_a_model(spinref_job *job)
{
    model m;
    model_init(&m);
    const bool exists = model_parse(&m, job) == SPINREF_OK;
    model_clear(&m);
    return exists;
}

static bool is_refusal(spinref_status status)
{
    return status == SPINREF_BAD_INPUT || another_way_may_serve(status);
}

static double seconds_for_rows(const reference *original, const mistake_request *q)
{
    size_t count = 0;
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++)
        count += q->wanted[r->key.observable] && r->key.t <= q->tmax;
    return seconds_per_row * (double)count;
}

spinref_status mistake_solve(solved_mistake *solved, mistaken_model *v, const mistake_request *q,
                             double *seconds_left)
{
    const request *own = &v->original->request;
    *solved = (solved_mistake){.is_too_costly = true};
    const model *m = &v->model;
    const slong entries = m->entries + m->observations.count + (m->graph ? m->graph->edge_count : 0);
    *seconds_left -= seconds_per_job + seconds_per_entry * (double)entries;
    if (*seconds_left < 0)
        return SPINREF_OK;
    if (!write_request(v->job, own, q))
        return OUT_OF_MEMORY(&v->job->error);
    double seconds = 0;
    spinref_status status = solve_seconds(v->job, &seconds);
    seconds *= observations_exclude(&m->observations) ? passes_for_exclusion : 1;
    seconds += seconds_for_rows(v->original, q);
    if (is_refusal(status))
        solved->is_too_costly = names_a_model(v->job);
    if (!status && seconds <= fmin(q->seconds, *seconds_left)) {
        /* Tiny values take further passes, and an engine that misses a tolerance leaves it to a slower one.
         */
        const double most = fmax(10 * seconds, q->seconds);
        status = solve_within(v->job, most, &solved->result);
        *seconds_left -= solved->result ? seconds : most;
        solved->is_too_costly = !solved->result;
    }
    if (!solved->result)
        return is_refusal(status) ? SPINREF_OK : status;
    status = reference_init(&solved->reference, solved->result, &v->job->error);
    if (!status && v->original->averages)
        status = reference_add_averages(&solved->reference, &v->job->error);
    return status;
}

void solved_mistake_clear(solved_mistake *solved)
{
    if (solved->result)
        reference_clear(&solved->reference);
    spinref_result_free(solved->result);
    solved->result = NULL;
}
