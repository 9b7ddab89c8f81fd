/* Lays a simulation out in blocks, sizes it, and tabulates its chances. */
#include <math.h>

#include "base/limits.h"
#include "base/machine.h"
#include "command/simulate/gibbs.h"
#include "command/simulate/graph_fields.h"
#include "command/simulate/random_graph.h"
#include "command/simulate/rule.h"
#include "model/number.h"

enum {
    FEWEST_BLOCKS = 64,  /* whose scatter gives a standard error */
    AMPLE_BLOCKS = 1024, /* with these, longer rings are better than more of them */
    AMPLE_WORDS = 16,
    AMPLE_GRAPH_WORDS = 1 << 14,
    SEAM_LANES = 4 /* the most that go unmeasured on each side of a seam */
};

static slong divide_up(slong n, slong d)
{
    return (n + d - 1) / d;
}

static slong longest_hop(const model *m)
{
    slong hop = 1;
    for (slong i = 0; m->graph && i < m->graph->edge_count; i++)
        hop = FLINT_MAX(hop, m->graph->edges[i].high - m->graph->edges[i].low);
    return m->update == UPDATE_CHECKERBOARD ? 2 * hop : hop;
}

/* From independent spins, a ring this long has exactly the values of the infinite chain. */
static slong causal_length(const simulation *s)
{
    return 2 * simulation_reach(s, s->request->tmax) + simulation_farthest(s) + 2;
}

/* Chooses the length of the rings that stand for an infinite chain. */
static void pack_sites(simulation *s, slong spins, slong replicas)
{
    /* A stretch of the chain in equilibrium does not close up, so the ring has a seam to keep away from. */
    slong margin = s->model->start != START_PRODUCT
                       ? simulation_reach(s, s->request->tmax) + simulation_farthest(s) + 1
                       : 0;
    slong least = FLINT_MAX(divide_up(causal_length(s), LANES), divide_up(margin, SEAM_LANES));
    if (simulation_branches(s) && !model_is_continuous(s->model))
        least = FLINT_MAX(least, simulation_trial_spacing(s, 0));
    slong wanted = !spins     ? AMPLE_WORDS
                   : replicas ? divide_up(spins, LANES * FLINT_MAX(replicas, FEWEST_BLOCKS))
                              : FLINT_MIN(spins / LANES / AMPLE_BLOCKS, AMPLE_WORDS);
    s->packing = PACK_SITES;
    /* All the sites of a word must be alike, in their colour too. */
    const slong repeat = s->model->update == UPDATE_CHECKERBOARD && s->cell % 2 ? 2 * s->cell : s->cell;
    s->words = repeat * FLINT_MAX(divide_up(FLINT_MAX(least, wanted), repeat), 1);
    slong skipped = divide_up(margin, s->words);
    s->measured = UINT64_MAX << 2 * skipped >> skipped;
}

/* The larger a random graph, the longer its loops. */
static void pack_graphs(simulation *s, slong spins, slong replicas)
{
    const slong wanted = spins / (LANES * FLINT_MAX(replicas, FEWEST_BLOCKS));
    s->packing = PACK_SITES;
    s->words = !spins ? AMPLE_WORDS * AMPLE_WORDS
                      : FLINT_MAX(replicas ? wanted : FLINT_MIN(wanted, AMPLE_GRAPH_WORDS), AMPLE_WORDS);
}

static spinref_status lay_out(simulation *s, spinref_job *job)
{
    const model *m = s->model;
    bool infinite = model_is_infinite(m);
    slong spins = 0, replicas = 0;
    spinref_status status = SPINREF_OK;
    if (job_get(job, "spins") || !job_get(job, "replicas"))
        status = job_integer(job, "spins", 1, LIMIT_SPINS, &spins);
    if (!status)
        status = job_integer(job, "replicas", 1, LIMIT_SPINS / LIMIT_SITES * LANES, &replicas);
    if (!status && !infinite)
        status = job_conflict(job, "spins", "replicas", "the length of a replica is fixed, so give one");
    if (status)
        return status;
    if (replicas && !infinite)
        spins = replicas * m->sites;

    s->cell = model_is_sample(m) ? m->sites : 1;
    s->hop = longest_hop(m);
    s->words = m->sites;
    s->measured = UINT64_MAX;
    if (m->geometry == GEOMETRY_AVERAGED_RING && m->start == START_PRODUCT && m->sites > FEWEST_BLOCKS &&
        m->sites >= causal_length(s) && (dynamics_has(m, LIGHT_CONE) || model_is_continuous(m)))
        pack_sites(s, spins, 0);
    else if (model_is_tree(m))
        pack_graphs(s, spins, replicas);
    else if (infinite)
        pack_sites(s, spins, replicas);

    slong asked = infinite && replicas ? replicas : divide_up(spins, LANES * s->words);
    s->blocks = FLINT_MAX(asked, simulation_has_single_terms(s) ? 1 : FEWEST_BLOCKS);
    s->enlarged = s->blocks > asked && (replicas || job_get(job, "spins"));
    if (infinite && !model_is_tree(m) && causal_length(s) > LIMIT_RING)
        return REFUSE(
            &job->error,
            "at this time the infinite chain needs rings of %ld sites, beyond the limit of %d: use --sites N",
            causal_length(s), LIMIT_RING);
    if (simulation_length(s) > LIMIT_RING)
        return REFUSE(&job->error, "--spins: %s of %ld sites are beyond the limit of %d: add --replicas",
                      model_is_tree(m) ? "graphs" : "rings", simulation_length(s), LIMIT_RING);
    if ((double)s->blocks * (double)(LANES * s->words) > 2.0 * LIMIT_SPINS)
        return REFUSE(&job->error, "--replicas: together they pass the limit of %ld spins", LIMIT_SPINS);
    return SPINREF_OK;
}

/* Uses fewer threads if that makes the job fit. */
static spinref_status check_size(simulation *s, double row_bytes, spinref_error *error)
{
    const request *q = s->request;
    double rows = rows_count(s->model, q), each = simulation_thread_bytes(s, rows);
    double shared = rows * (row_bytes + sizeof(row_key) + sizeof(tally)) + gibbs_shared_bytes(s) +
                    simulation_table_bytes(s) + graph_fields_bytes(s->model);
    if (shared + each > q->max_memory && s->gibbs && gibbs_shared_bytes(s) > (shared + each) / 2)
        return REFUSE(
            error,
            "the simulation needs %s of memory, most of it to draw the start exactly, and %s may be "
            "used: raise --max-memory, or start from independent spins",
            format_bytes(shared + each).text, format_bytes(q->max_memory).text);
    if (shared + each > q->max_memory)
        return REFUSE(error,
                      "the simulation needs %s of memory, and %s may be used: choose --times, or fewer "
                      "--observables or --distances",
                      format_bytes(shared + each).text, format_bytes(q->max_memory).text);
    s->threads = (int)fmin((double)FLINT_MIN(q->threads, s->blocks), (q->max_memory - shared) / each);
    double days = (double)s->blocks * simulation_block_work(s, rows) / 86400e9;
    if (days > LIMIT_DAYS)
        return REFUSE(error,
                      "the simulation would take %.0f days on one core, beyond the limit of %d: use fewer "
                      "--spins or earlier times",
                      days, LIMIT_DAYS);
    return SPINREF_OK;
}

spinref_status simulation_init(simulation *s, spinref_job *job, const model *m, const request *q,
                               double row_bytes, monitor *progress)
{
    *s = (simulation){.model = m, .request = q, .kinds = dynamics_sees_own_spin(m) ? RULE_KINDS : 1};
    arf_init(s->exponent);
    arf_init(s->start_exponent);
    slong seed = 0;
    spinref_status status = job_integer(job, "seed", 0, WORD_MAX, &seed);
    s->seed = (uint64_t)seed;
    if (!status)
        status = lay_out(s, job);
    if (!status && model_is_tree(m))
        status = random_graph_admit(s, &job->error);
    if (!status)
        status = check_size(s, row_bytes, &job->error);
    if (status)
        return status;
    simulation_tabulate(s);
    if (m->graph)
        s->fields = graph_fields_new(s);
    if (m->start == START_PRODUCT)
        return SPINREF_OK;
    status = gibbs_new(&s->gibbs, s, progress, &job->error);
    /* Only now is it known how far a chain in equilibrium must be followed, or how wide a graph is. */
    if (!status)
        status = check_size(s, row_bytes, &job->error);
    return status ? status : gibbs_finish(s->gibbs, progress, &job->error);
}

void simulation_clear(simulation *s)
{
    gibbs_free(s->gibbs);
    graph_fields_free(s->fields);
    simulation_clear_tables(s);
    arf_clear(s->exponent);
    arf_clear(s->start_exponent);
}
