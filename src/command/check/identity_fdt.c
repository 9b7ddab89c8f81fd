/* TG(r; t, s) = C(r; t, s + 1) - C(r; t, s - 1) for 1 <= s < t. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "command/check/identity.h"

enum { USUAL_SITES = 6, USUAL_DRAWS = 5000, LATEST_FROM_TABLE = 10 };

/* Whether the infinite chain's equilibrium is out of reach in this form. */
static bool needs_ring(const model *m, const request *q)
{
    const bool infinite = model_is_infinite(m);
    const bool has_roots = q->form == FORM_DIGITS && m->temperature.form != BETA_INFINITE;
    return infinite && (!dynamics_has(m, SEPARATE_SUBLATTICES) ||
                        (!model_has_zero_field(m) && (model_is_random(m) || !has_roots)));
}

/* With another start than Peretto's the user asks to see the violation. */
static bool applies(const spinref_job *job, const model *m, spinref_error *why)
{
    const char *lack = job_get(job, "start") ? NULL : dynamics_lack(m, DETAILED_BALANCE);
    if (lack)
        error_set(why, "%s, so Peretto's state is not in balance; --start product shows the violation", lack);
    return !lack;
}

static spinref_status adapt(spinref_job *job, const problem *given, spinref_result *result)
{
    const model *m = &given->model;
    if (job_get(job, "start") && m->start != START_PERETTO) {
        result_note(result, "fdt",
                    m->start == START_GIBBS ? "from Gibbs' state, where the theorem does not apply"
                                            : "from independent spins, where the theorem does not apply");
        return SPINREF_OK;
    }
    char place[64] = "", note[128], sites[8];
    if (job_get(job, "m0"))
        result_note(result, "m0", "fdt ignores --m0 unless --start product is given");
    spinref_job_set(job, "m0", NULL);
    spinref_status status = spinref_job_set(job, "start", "equilibrium");
    if (!status && needs_ring(m, &given->request) && model_is_sample(m)) {
        spinref_job_set(job, "periodic", NULL);
        status = spinref_job_set(job, "ring", "true");
        snprintf(place, sizeof place, ", with the cell closed into a ring");
    } else if (!status && needs_ring(m, &given->request)) {
        int count = USUAL_SITES;
        while (count > 2 && pow((double)m->entries, count) > USUAL_DRAWS)
            count--;
        snprintf(sites, sizeof sites, "%c", '0' + count);
        status = spinref_job_set(job, "sites", sites);
        snprintf(place, sizeof place, ", averaged over a ring of %s sites (--sites %s)", sites, sites);
    }
    snprintf(note, sizeof note, "%s%s",
             model_is_quenched(m) ? "after a quench, where the theorem does not apply" : "from equilibrium",
             place);
    result_note(result, "fdt", note);
    return status;
}

/* Each side is a difference of two: TG - 0 or C - C. The spare key repeats the first. */
static spinref_status plan_sides(attempt *a, const void *data)
{
    a->keys = calloc(2 * (size_t)a->count, sizeof *a->keys);
    if (!a->keys)
        return OUT_OF_MEMORY(a->context.error);
    for (slong i = 0; i < 2 * a->count; i++) {
        const bool right = a->which[i / 2] % 2;
        a->keys[i] = ((const row_key *)data)[a->which[i / 2] / 2];
        a->keys[i].observable = right ? OBS_C : OBS_TG;
        a->keys[i].s += !right ? 0 : i % 2 ? -1 : 1;
    }
    const spinref_status status = pass_init(&a->pass, &a->context, a->accuracy, a->keys, 2 * a->count);
    a->cost = a->pass.cost;
    return status;
}

static spinref_status run_sides(attempt *a, const void *data)
{
    (void)data;
    const domain *D = &a->domain;
    void *terms = algebra_new(&D->algebra, 2 * a->count);
    const spinref_status status = terms ? pass_run(&a->pass, terms, NULL) : OUT_OF_MEMORY(a->context.error);
    for (slong i = 0; !status && i < a->count; i++) {
        void *side = domain_at(D, a->values, i);
        domain_set(D, side, domain_at(D, terms, 2 * i));
        if (a->which[i] % 2)
            domain_sub(D, side, side, domain_at(D, terms, 2 * i + 1));
    }
    algebra_free(&D->algebra, terms, 2 * a->count);
    return status;
}

static spinref_status report(inquiry *q, spinref_result *result)
{
    text statement = {0};
    for (slong pair = 0; pair < q->sides.quantities.count / 2; pair++) {
        const row_key *key = (const row_key *)q->data + pair;
        text_reset(&statement);
        text_format(&statement, "TG(%d;%d,%d) = C(%d;%d,%d) - C(%d;%d,%d)", key->r, key->t, key->s, key->r,
                    key->t, key->s + 1, key->r, key->t, key->s - 1);
        if (model_is_sample(q->context.model))
            text_format(&statement, " at site %d", key->site);
        report_pairs(result, &fdt_identity, q->horizon, text_string(&statement), &q->sides, pair, 1);
    }
    text_clear(&statement);
    return SPINREF_OK;
}

static spinref_status plan(inquiry *q)
{
    context *S = &q->context;
    const slong horizon = q->horizon;
    if (horizon < 2)
        return REFUSE(S->error, "--tmax must be at least 2, since the theorem is about times 1 <= s < t");
    /* The pairs of times are those of the ratio X. */
    request pairs = *S->request;
    pairs.times = (integer_set){flint_malloc((size_t)horizon * sizeof(slong)), horizon};
    for (slong i = 0; i < horizon; i++)
        pairs.times.values[i] = i + 1;
    for (observable o = 0; o < OBS_COUNT; o++)
        pairs.wanted[o] = o == OBS_X;
    /* The linear engine draws both sides from one sequence, so one that reads the table is the better
     * witness. */
    S->needs_table |= S->model->geometry == GEOMETRY_CHAIN && horizon <= LATEST_FROM_TABLE;

    row_key *keys = NULL;
    slong count = 0;
    pairs.average_sites = false;
    spinref_status status = rows_count(S->model, &pairs) > LIMIT_CHECK_ROWS
                                ? REFUSE(S->error, "more than the limit of %d rows", LIMIT_CHECK_ROWS)
                                : rows_list(&keys, &count, S->model, &pairs, S->error);
    q->data = keys;
    if (!status)
        status =
            values_plan(&q->sides, S, &(quantities){2 * count, keys, plan_sides, .run = run_sides}, &q->cost);
    flint_free(pairs.times.values);
    return status;
}

const identity fdt_identity = {"fdt", 2, 5, adapt, plan, report, applies};
