#include "engine/compressed/compressed.h"

#include "engine/compressed/budget.h"
#include "engine/compressed/colours.h"
#include "engine/compressed/cycle.h"
#include "engine/compressed/enclose.h"

/* Ranks cannot be known beforehand. These are typical of a middling temperature; at a low one they are lower.
 */
static double likely_rank(const model *m, double length, bool spans, double radius)
{
    const double draws = model_is_random(m) ? (double)m->entries : 1, digits = 1 - log10(fmin(radius, 0.1));
    const double per_digit = model_is_random(m) ? 4 * sqrt(draws) : model_is_sample(m) ? 2 : 4;
    return fmin(per_digit * digits * (spans ? 2 : 1), pow(2, length / 3));
}

static workload price(const errand *job)
{
    const model *m = job->model;
    const row_key *keys = job->keys;
    const slong count = job->count;
    double times = 0, reach = 0;
    bool spans = false;
    for (const row_key *key = keys; key < keys + count; key++) {
        times = fmax(times, (key->t + 1) * (1 + moves_by_colour(m)));
        reach = fmax(reach, abs(key->r));
        spans |= spans_sublattices(key) && !moves_by_colour(m);
    }
    const bool sample = model_is_sample(m), together = moves_together(m);
    const double classes = (double)m->bond_classes, draws = sample ? 1 : (double)m->entries;
    const double length = spans || together ? 2 * times : times,
                 rank = likely_rank(m, length, spans || together, job->terms->radius);
    const double sites = sample ? (double)(keys[count - 1].site - keys->site + 1) : 1;
    const double lines = sample ? 4 : dynamics_has(m, MIRROR_SYMMETRY) ? 1 : 2;
    const double period = (double)cycle_period(m, (int)times);
    const double behind = period > 0                     ? period + fmin(times, USUAL_SEARCH) / 2
                          : m->geometry == GEOMETRY_OPEN ? 0
                                                         : times / 2;
    const double rungs = lines * (sites + behind), caps = sites * 12 * (1 + reach);
    const double position_seconds = 1e-4 + 2e-8 * draws * draws * pow(rank, 3);
    const double least_position_bytes = 64 * LEAST_RANK * LEAST_RANK * (8 * sites * classes + 8 * draws);
    return (workload){.seconds = 0.05 + classes * (rungs + caps) * length * position_seconds,
                      .bytes = BLAS_RESIDENT_BYTES + length * least_position_bytes +
                               512 * LEAST_RANK * LEAST_RANK * pow(draws, 2) + 256 * (double)count +
                               25 * weights_size(m)};
}

static spinref_status run(const errand *job, void *values)
{
    int t = 0;
    for (const row_key *key = job->keys; key < job->keys + job->count; key++)
        t = FLINT_MAX(t, key->t);
    if (t > LATEST_LINE && !model_is_sample(job->model) && job->terms->radius < least_radius(t))
        return UNABLE(job->error,
                      "the compressed engine cannot reach this tolerance in doubles: at this time rounding "
                      "alone exceeds 1e%d",
                      (int)floor(log10(least_radius(t))));
    blas b;
    spinref_status status = blas_open(&b, job->workers.threads, job->error);
    if (!status)
        status = (moves_by_colour(job->model) ? enclose_by_colour : enclose_keys)(
            &(encloser){.table = job->table, .blas = &b}, job->keys, job->count, values, job->terms,
            &job->workers, job->error);
    blas_close(&b);
    return status;
}

static const char *obstacle(const model *m, const row_key *keys, slong count)
{
    if (moves_by_colour(m))
        return obstacle_to_colours(m, keys, count);
    return dynamics_has(m, LIGHT_CONE) ? closed_cone(m, keys, count) : dynamics_lack(m, LIGHT_CONE);
}

const engine compressed_engine = {.name = "compressed",
                                  .summary = "long times, with --tolerance",
                                  .geometries = ON_ALL_CHAINS,
                                  .observables = M_C_AND_TG,
                                  .needs = KNOWN_RULE,
                                  .numbers = IN_BALLS,
                                  .accuracy = GIVEN_RADIUS,
                                  .drops_signs = true,
                                  .obstacle = obstacle,
                                  .price = price,
                                  .run = run};
