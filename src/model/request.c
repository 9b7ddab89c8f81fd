#include "model/request.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/machine.h"
#include "model/dynamics.h"
#include "model/number.h"

/* In continuous time more bits also take more terms. */
enum { DEFAULT_EXTRA_PRECISION = 1 << 16, CONTINUOUS_EXTRA_PRECISION = 1 << 13 };

typedef struct {
    slong first, last, step;
} range;

/* Reads n, a..b or a..b:step. */
static spinref_status parse_range(range *r, span item, slong least, slong most, const char *flag,
                                  spinref_error *error)
{
    span step = item, ends = span_take(&step, ':'), first = ends, last = ends;
    bool is_range = false;
    for (size_t i = 0; !is_range && i + 1 < ends.length; i++)
        if (ends.start[i] == '.' && ends.start[i + 1] == '.') {
            first.length = i;
            last = (span){ends.start + i + 2, ends.length - i - 2};
            is_range = true;
        }
    *r = (range){0, 0, 1};
    spinref_status status = parse_integer(&r->first, first, least, most, flag, error);
    if (!status)
        status = parse_integer(&r->last, last, least, most, flag, error);
    if (!status && step.start)
        status = parse_integer(&r->step, step, 1, most - least, flag, error);
    if (!status && (r->last < r->first || (step.start && !is_range)))
        return REFUSE(error, "--%s: '%.*s' is not a rising range a..b or a..b:step", flag, span_width(item),
                      item.start);
    return status;
}

static int compare_integers(const void *a, const void *b)
{
    slong x = *(const slong *)a, y = *(const slong *)b;
    return (x > y) - (x < y);
}

static void add_range(integer_set *set, range r)
{
    slong count = set->count + (r.last - r.first) / r.step + 1;
    /* Capacities are powers of two, so that a long list is not copied again and again. */
    if (FLINT_BIT_COUNT((ulong)count) != FLINT_BIT_COUNT((ulong)set->count))
        set->values = flint_realloc(set->values, sizeof *set->values << FLINT_BIT_COUNT((ulong)count));
    for (slong value = r.first; value <= r.last; value += r.step)
        set->values[set->count++] = value;
}

static spinref_status parse_set(integer_set *set, const char *list, slong least, slong most, slong size_limit,
                                const char *flag, spinref_error *error)
{
    span rest = span_of(list);
    while (rest.start) {
        range r;
        spinref_status status = parse_range(&r, span_take(&rest, ','), least, most, flag, error);
        if (status)
            return status;
        if (set->count + (r.last - r.first) / r.step >= size_limit)
            return REFUSE(error, "--%s: more values than the limit of %ld", flag, size_limit);
        add_range(set, r);
    }
    qsort(set->values, (size_t)set->count, sizeof *set->values, compare_integers);
    slong distinct = 1;
    for (slong i = 1; i < set->count; i++)
        if (set->values[i] != set->values[distinct - 1])
            set->values[distinct++] = set->values[i];
    set->count = distinct;
    return SPINREF_OK;
}

slong usual_tmax(unsigned command)
{
    return strtol(setting_use_for(setting_find("tmax"), command)->standard, NULL, 10);
}

static spinref_status parse_times(request *q, spinref_job *job, slong default_tmax)
{
    q->tmax = default_tmax;
    spinref_status status =
        job_get(job, "tmax") ? job_integer(job, "tmax", 0, LIMIT_TIME, &q->tmax) : SPINREF_OK;
    const char *times = job_get(job, "times");
    if (status)
        return status;
    if (!times) {
        add_range(&q->times, (range){0, q->tmax, 1});
        return SPINREF_OK;
    }
    status = parse_set(&q->times, times, 0, LIMIT_TIME, LIMIT_TIME + 1, "times", &job->error);
    if (status)
        return status;
    slong last = q->times.values[q->times.count - 1];
    if (job_get(job, "tmax") && last > q->tmax)
        return REFUSE(&job->error, "--times: %ld lies beyond --tmax %ld", last, q->tmax);
    q->tmax = last;
    return SPINREF_OK;
}

/* A path of r edges needs two sites with a neighbour, and r - 1 with two. */
static spinref_status parse_path_lengths(request *q, spinref_job *job, const model *m, const char *given)
{
    if (strcmp(given, "all") == 0)
        return REFUSE(&job->error,
                      "--distances all: an infinite tree has no end of them; give a range such as 0..4");
    const spinref_status status =
        parse_set(&q->distances, strcmp(given, "edges") == 0 ? "1" : given, -LIMIT_DISTANCE, LIMIT_DISTANCE,
                  LIMIT_DISTANCES, "distances", &job->error);
    if (status)
        return status;
    const slong longest = q->distances.values[q->distances.count - 1], degree = model_most_neighbours(m);
    if (q->distances.values[0] < 0)
        return REFUSE(&job->error,
                      "--distances: on a tree r counts the edges of a path, so it is not negative");
    if (degree < FLINT_MIN(longest, 2))
        return REFUSE(&job->error,
                      "--distances: no path has the length %ld where the greatest --degree is %ld", longest,
                      degree);
    return SPINREF_OK;
}

/* Every distance that a pair of sites has, or a joined pair. */
static spinref_status parse_distances(request *q, spinref_job *job, const model *m)
{
    const char *given = job_value(job, "distances");
    const bool all = strcmp(given, "all") == 0, edges = strcmp(given, "edges") == 0;
    const slong most = model_has_ends(m) ? m->sites - 1 : m->sites / 2;
    if (model_is_tree(m))
        return parse_path_lengths(q, job, m, given);
    if (!all && !edges)
        return parse_set(&q->distances, given, -LIMIT_DISTANCE, LIMIT_DISTANCE, LIMIT_DISTANCES, "distances",
                         &job->error);
    if (edges && !m->graph)
        return parse_set(&q->distances, "-1,1", -1, 1, 2, "distances", &job->error);
    if (model_is_infinite(m))
        return REFUSE(&job->error,
                      "--distances all: an infinite chain has no end of them; give a range such as 0..4");
    if (2 * most >= LIMIT_DISTANCES)
        return REFUSE(&job->error, "--distances %s: more values than the limit of %d", given,
                      LIMIT_DISTANCES);
    add_range(&q->distances, (range){model_has_ends(m) ? -most : -((m->sites - 1) / 2), most, 1});
    q->only_edges = edges;
    if (edges) {
        bool *joins = flint_calloc((size_t)most + 1, sizeof *joins);
        for (slong i = 0; i < m->graph->edge_count; i++)
            joins[m->graph->edges[i].high - m->graph->edges[i].low] = true;
        q->distances.count = 0;
        for (slong r = -most; r <= most; r++)
            if (joins[FLINT_ABS(r)] || !r)
                q->distances.values[q->distances.count++] = r;
        flint_free(joins);
    }
    return SPINREF_OK;
}

void request_set_tolerance(request *q, radius_limit E)
{
    q->form = FORM_TOLERANCE;
    q->tolerance = E;
    q->digits = FLINT_MAX(-E.exponent - 1, 1);
}

/* For x > 0. */
static radius_limit three_digits_below(const fmpq_t x)
{
    /* sizeinbase may be one too large, so this exponent leaves at least three digits. */
    slong exponent =
        (slong)fmpz_sizeinbase(fmpq_numref(x), 10) - (slong)fmpz_sizeinbase(fmpq_denref(x), 10) - 4;
    fmpq_t scaled;
    fmpz_t units;
    fmpq_init(scaled);
    fmpz_init(units);
    fmpq_set_si(scaled, 1, 10);
    fmpq_pow_si(scaled, scaled, exponent);
    fmpq_mul(scaled, scaled, x);
    fmpz_fdiv_q(units, fmpq_numref(scaled), fmpq_denref(scaled));
    radius_limit E = {fmpz_get_si(units), exponent};
    for (; E.units >= 1000; E.exponent++)
        E.units /= 10;
    fmpq_clear(scaled);
    fmpz_clear(units);
    return E;
}

static spinref_status parse_tolerance(request *q, spinref_job *job, const char *why)
{
    static const char *const rivals[] = {"digits", "exact", "symbolic", "series"};
    const char *given = job_get(job, "tolerance");
    fmpq_t value;
    fmpq_init(value);
    spinref_status status = parse_rational(value, span_of(given), "tolerance", &job->error);
    if (!status && fmpq_sgn(value) <= 0)
        status = REFUSE(&job->error, "--tolerance: '%.60s' is not positive", given);
    for (size_t i = 0; !status && i < sizeof rivals / sizeof *rivals; i++)
        status = job_conflict(job, "tolerance", rivals[i], why);
    if (!status)
        request_set_tolerance(q, three_digits_below(value));
    fmpq_clear(value);
    return status;
}

static spinref_status parse_form(request *q, spinref_job *job, const model *m)
{
    const char *why = "choose one form for the values";
    spinref_status status = job_conflict(job, "exact", "symbolic", why);
    if (!status)
        status = job_conflict(job, "series", job_get(job, "exact") ? "exact" : "symbolic", why);
    q->form = job_get(job, "exact")      ? FORM_EXACT
              : job_get(job, "symbolic") ? FORM_SYMBOLIC
              : job_get(job, "series")   ? FORM_SERIES
                                         : FORM_DIGITS;
    if (!status)
        status = job_integer(job, "digits", 1, LIMIT_DIGITS, &q->digits);
    if (!status)
        status = job_integer(job, "series", 0, LIMIT_SERIES_ORDER, &q->series_order);
    if (!status && job_get(job, "tolerance"))
        status = parse_tolerance(q, job, why);
    q->max_precision =
        (model_is_continuous(m) ? CONTINUOUS_EXTRA_PRECISION : DEFAULT_EXTRA_PRECISION) + 8 * q->digits;
    q->precision_is_given = job_get(job, "max-precision");
    if (!status)
        status = job_integer(job, "max-precision", 4 * q->digits + 128, LIMIT_PRECISION, &q->max_precision);
    if (!status && q->form >= FORM_EXACT && !dynamics_has(m, DISCRETE_TIME))
        return REFUSE(&job->error, "values in continuous time are sums of exponentials of the time, so they "
                                   "have no exact form; ask for --digits");
    if (!status && q->form == FORM_EXACT)
        status = require_rational_x(&m->temperature, m->unit, &job->error);
    if (!status && q->form >= FORM_EXACT && model_is_quenched(m) &&
        !x_is_rational(&m->start_temperature, m->unit))
        return REFUSE(&job->error,
                      "exact values need a rational x = exp(-2*beta*u) at the start too, as with "
                      "--start-temperature 0, --start-beta 0, or a logarithm such as --start-beta 'log(4)'");
    const char *format = job_get(job, "format");
    q->doubles = !format || strcmp(format, "json") == 0 || strcmp(format, "c") == 0;
    return status;
}

/* Why G cannot be given, or NULL. */
static const char *obstacle_to_response(const request *q, const model *m)
{
    if (m->temperature.form == BETA_INFINITE)
        return "is not finite at T = 0";
    if (q->form >= FORM_EXACT && !beta_is_zero(&m->temperature))
        return "has the factor beta, so it has no exact form";
    return NULL;
}

/* Updates in turn and observations have no response, and no xi. The default leaves out what they lack. */
static spinref_status keep_to_correlations(request *q, spinref_job *job, const model *m)
{
    for (observable o = 0; o < OBS_COUNT; o++) {
        if (o == OBS_M || o == OBS_C || o == OBS_CC || o == OBS_Z)
            continue;
        if (q->wanted[o] && job_get(job, "observables") && m->observations.count)
            return REFUSE(&job->error,
                          "--observables: under observations there are m, C, Cc and Z, but no %s%s",
                          observable_names[o],
                          o == OBS_XI ? "" : ", since a change of field also changes the evidence");
        if (q->wanted[o] && job_get(job, "observables"))
            return REFUSE(&job->error, "--observables: --update %s gives m, C and Cc, but not %s",
                          job_get(job, "update"), observable_names[o]);
        q->wanted[o] = false;
    }
    return SPINREF_OK;
}

static spinref_status parse_observables(request *q, spinref_job *job, const model *m)
{
    const char *obstacle = obstacle_to_response(q, m);
    span rest = span_of(job_value(job, "observables"));
    while (rest.start) {
        span name = span_take(&rest, ',');
        int found = 0;
        while (found < OBS_COUNT && !(name.length == strlen(observable_names[found]) &&
                                      strncasecmp(name.start, observable_names[found], name.length) == 0))
            found++;
        if (found == OBS_COUNT)
            return refuse_choice(name, observable_names, "observables", &job->error);
        q->wanted[found] = true;
    }
    if (!model_has_responses(m))
        return keep_to_correlations(q, job, m);
    if (obstacle && !job_get(job, "observables"))
        q->wanted[OBS_G] = false;
    if (q->wanted[OBS_G] && obstacle)
        return REFUSE(&job->error, "--observables: G %s; ask for TG", obstacle);
    if (q->wanted[OBS_XI] && model_is_tree(m))
        return REFUSE(&job->error,
                      "--observables: xi sums over the distances along a chain, and means nothing "
                      "on a tree; ask for Cc");
    const char *unbounded =
        dynamics_lack(m, LIGHT_CONE | (m->start == START_PRODUCT ? INDEPENDENT_START : STATIONARY));
    if (q->wanted[OBS_XI] && unbounded)
        return REFUSE(&job->error, "--observables: xi is not offered where %s; ask for Cc", unbounded);
    if (q->wanted[OBS_XI] && q->form >= FORM_SYMBOLIC)
        return REFUSE(&job->error, "--observables: xi is a square root, not a rational function; ask for Cc");
    if (q->wanted[OBS_XI] && m->start != START_PRODUCT && m->sites > LIMIT_SITES_FOR_LENGTH)
        return REFUSE(
            &job->error,
            "--observables: xi in equilibrium needs every pair of sites, and is limited to %d; ask for Cc",
            LIMIT_SITES_FOR_LENGTH);
    if (q->wanted[OBS_XI] && m->start != START_PRODUCT && dynamics_sees_own_spin(m) && model_is_infinite(m))
        return REFUSE(&job->error,
                      "--observables: xi in the equilibrium of an infinite chain sums a geometric "
                      "series, which a self-coupling spoils; ask for Cc");
    if (q->wanted[OBS_X] && q->form == FORM_SERIES)
        return REFUSE(&job->error, "--observables: X is a quotient whose series loses terms; use --symbolic");
    return SPINREF_OK;
}

/* Reads sizes such as 500M, 1.5GiB or 2000000. Every prefix is a power of 1024. */
static spinref_status parse_bytes(double *bytes, const char *given, spinref_error *error)
{
    static const char prefixes[] = "KkMmGgTt";
    span number = span_trim(span_of(given));
    for (const char *endings = "BbIi"; *endings; endings += 2)
        if (number.length && memchr(endings, number.start[number.length - 1], 2))
            number.length--;
    const char *prefix = number.length ? strchr(prefixes, number.start[number.length - 1]) : NULL;
    number.length -= prefix != NULL;
    fmpq_t value;
    fmpq_init(value);
    bool valid = !parse_rational(value, number, "max-memory", error) && fmpq_sgn(value) > 0;
    *bytes = ldexp(rough_double(fmpq_numref(value)) / rough_double(fmpq_denref(value)),
                   prefix ? 10 * (int)((prefix - prefixes) / 2 + 1) : 0);
    fmpq_clear(value);
    return valid ? SPINREF_OK
                 : REFUSE(error, "--max-memory: '%.60s' is not a size such as 500M or 8G", given);
}

static spinref_status parse_memory(double *bytes, spinref_job *job, int threads)
{
    const char *given = job_get(job, "max-memory");
    *bytes = HUGE_VAL;
    spinref_status status = given ? parse_bytes(bytes, given, &job->error) : SPINREF_OK;
    *bytes = fmin(*bytes, machine_memory(threads));
    return status;
}

spinref_status memory_for_sample(double *bytes, spinref_job *job)
{
    spinref_status status = parse_memory(bytes, job, 1);
    *bytes = fmax(*bytes - RESIDENT_BYTES, RESIDENT_BYTES);
    return status;
}

static spinref_status parse_resources(request *q, spinref_job *job)
{
    int kernel = KERNEL_AUTO;
    slong threads = machine_threads();
    spinref_status status = job_choice(job, "kernel", &kernel);
    if (!status)
        status = job_integer(job, "threads", 1, LIMIT_THREADS, &threads);
    q->kernel = (kernel_choice)kernel;
    q->threads = machine_threads_that_fit((int)threads);
    return status ? status : parse_memory(&q->max_memory, job, q->threads);
}

spinref_status request_parse(request *q, spinref_job *job, const model *m, slong default_tmax)
{
    int sublattice = 0;
    spinref_status status = parse_times(q, job, default_tmax);
    if (!status)
        status = parse_distances(q, job, m);
    if (!status)
        status = job_choice(job, "sublattice", &sublattice);
    q->same_sublattice = sublattice == 1;
    q->average_sites = job_get(job, "average-sites") && model_is_sample(m);
    if (!status && q->same_sublattice && m->graph)
        return REFUSE(
            &job->error,
            "--sublattice same goes by the parity of r, which on a graph is only a difference of labels");
    if (!status && q->average_sites && q->only_edges)
        return REFUSE(&job->error,
                      "--average-sites takes every site at each r, so it does not go with --distances edges");
    if (!status)
        status = parse_form(q, job, m);
    if (!status)
        status = parse_observables(q, job, m);
    return status ? status : parse_resources(q, job);
}

void request_clear(request *q)
{
    flint_free(q->times.values);
    flint_free(q->distances.values);
}
