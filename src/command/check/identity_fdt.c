/* TG(r; t, s) = C(r; t, s + 1) - C(r; t, s - 1) for 1 <= s < t. In continuous time the right side is the
   slope of C, and s may be 0. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "command/check/identity.h"
#include "model/bethe.h"
#include "model/start_parse.h"
#include "model/strands.h"

enum { USUAL_SITES = 6, USUAL_DRAWS = 5000, LATEST_FROM_TABLE = 10 };

/* Whether the sweep cannot start the infinite chain in equilibrium, in this form. */
static bool needs_ring(const model *m, const request *q)
{
    const bool infinite = model_is_infinite(m) && !model_is_tree(m);
    const bool has_roots = q->form == FORM_DIGITS && m->temperature.form != BETA_INFINITE;
    return infinite && (!dynamics_has(m, SEPARATE_SUBLATTICES) ||
                        (!model_has_zero_field(m) && (model_is_random(m) || !has_roots)));
}

static const char *lack_of_balance(const model *m)
{
    return model_is_continuous(m) ? lack_of_gibbs_balance(m) : dynamics_lack(m, DETAILED_BALANCE);
}

/* Why a tree's equilibrium is out of reach, or NULL. */
static const char *lack_on_tree(const spinref_job *job, const model *m)
{
    const bool is_exact = job_get(job, "exact") || job_get(job, "symbolic");
    if (bethe_lack(m) || !is_exact || bethe_is_free(m) || m->start_temperature.form == BETA_INFINITE)
        return bethe_lack(m);
    return "has no exact form in a field or below its transition";
}

/* With another start than the equilibrium the user asks to see the violation. */
static bool applies(const spinref_job *job, const model *m, spinref_error *why)
{
    const char *lack = job_get(job, "start") && !start_is_foreign(m) ? NULL : lack_of_balance(m);
    if (lack)
        error_set(why, "%s, so %s state is not in balance; --start product shows the violation", lack,
                  model_is_continuous(m) ? "Gibbs'" : "Peretto's");
    if (!lack && !job_get(job, "start") && model_is_tree(m) && (lack = lack_on_tree(job, m)))
        error_set(why, "equilibrium on a tree %s", lack);
    return !lack;
}

static spinref_status start_in_equilibrium(spinref_job *job, spinref_result *result)
{
    if (job_get(job, "m0"))
        result_note(result, "m0", "fdt ignores --m0 unless --start product is given");
    spinref_job_set(job, "m0", NULL);
    return spinref_job_set(job, "start", "equilibrium");
}

static const char *start_in_words(const model *m, bool violates)
{
    return violates && m->start == START_GIBBS ? "from Gibbs' state, where the theorem does not apply"
           : violates                          ? "from independent spins, where the theorem does not apply"
           : model_is_quenched(m)              ? "after a quench, where the theorem does not apply"
                                               : "from equilibrium";
}

static void note_system(spinref_result *result, const char *start, const char *place)
{
    char note[160];
    snprintf(note, sizeof note, "%s%s", start, place);
    result_note(result, "fdt", note);
}

static spinref_status close_chain(spinref_job *job, const model *m, const char *start, spinref_result *result)
{
    if (model_is_sample(m)) {
        note_system(result, start, ", with the cell closed into a ring");
        spinref_job_set(job, "periodic", NULL);
        return spinref_job_set(job, "ring", "true");
    }
    int count = USUAL_SITES;
    while (count > 2 && pow((double)m->entries, count) > USUAL_DRAWS)
        count--;
    char place[64], sites[8];
    snprintf(sites, sizeof sites, "%c", '0' + count);
    snprintf(place, sizeof place, ", averaged over a ring of %s sites (--sites %s)", sites, sites);
    note_system(result, start, place);
    return spinref_job_set(job, "sites", sites);
}

/* Whether the collocation engine may give the model's equilibrium. Whether it can is seen later. */
static bool may_be_collocated(const model *given, const request *q)
{
    model m = *given; /* borrows all it has */
    m.start = START_PERETTO;
    return start_needs_strands(&m) && q->form == FORM_DIGITS && m.start_temperature.form != BETA_INFINITE &&
           !beta_is_zero(&m.start_temperature);
}

static spinref_status adapt(spinref_job *job, const problem *given, spinref_result *result)
{
    const model *m = &given->model;
    /* At beta = 0 the model may hold a thermal start as independent spins. */
    const bool is_melted = m->start == START_PRODUCT && beta_is_zero(&m->temperature) &&
                           strcmp(job_value(job, "start"), "product") != 0;
    const bool is_kept = (is_melted || m->start == (model_is_continuous(m) ? START_GIBBS : START_PERETTO)) &&
                         !lack_of_balance(m);
    const bool violates = job_get(job, "start") && !is_kept;
    const spinref_status status = violates ? SPINREF_OK : start_in_equilibrium(job, result);
    if (status || (!violates && may_be_collocated(m, &given->request)))
        return status; /* `report` or `retreat` names the system */
    if ((!violates || model_is_continuous(m)) && needs_ring(m, &given->request))
        return close_chain(job, m, start_in_words(m, violates), result);
    note_system(result, start_in_words(m, violates), "");
    return SPINREF_OK;
}

static spinref_status retreat(spinref_job *job, const problem *given, spinref_result *result)
{
    return close_chain(job, &given->model, start_in_words(&given->model, false), result);
}

static bool is_difference(const attempt *a, slong i)
{
    return a->which[i] % 2 && !model_is_continuous(a->context.model);
}

/* Each side has two keys. Unless it is their difference, the second repeats the first. */
static spinref_status plan_sides(attempt *a, const void *data)
{
    a->keys = calloc(2 * (size_t)a->count, sizeof *a->keys);
    if (!a->keys)
        return OUT_OF_MEMORY(a->context.error);
    for (slong i = 0; i < 2 * a->count; i++) {
        const bool right = a->which[i / 2] % 2, differs = is_difference(a, i / 2);
        a->keys[i] = ((const row_key *)data)[a->which[i / 2] / 2];
        a->keys[i].observable = differs ? OBS_C : right ? OBS_SLOPE : OBS_TG;
        a->keys[i].s += !differs ? 0 : i % 2 ? -1 : 1;
    }
    const spinref_status status = pass_init(&a->pass, &a->context, a->accuracy, a->keys, 2 * a->count);
    a->cost = a->pass.cost;
    return status;
}

static spinref_status run_sides(attempt *a, const void *data)
{
    const domain *D = &a->domain;
    void *terms = algebra_new(&D->algebra, 2 * a->count);
    const spinref_status status = terms ? pass_run(&a->pass, terms, NULL) : OUT_OF_MEMORY(a->context.error);
    for (slong i = 0; !status && i < a->count; i++) {
        void *side = domain_at(D, a->values, i);
        domain_set(D, side, domain_at(D, terms, 2 * i));
        if (is_difference(a, i))
            domain_sub(D, side, side, domain_at(D, terms, 2 * i + 1));
        if (is_difference(a, i) &&
            correlation_stands_still(&a->pass.symmetries, ((const row_key *)data)[a->which[i] / 2]))
            domain_set_si(D, side, 0, 1);
    }
    algebra_free(&D->algebra, terms, 2 * a->count);
    return status;
}

static spinref_status report(inquiry *q, spinref_result *result)
{
    if (!result_find_note(result, "fdt"))
        note_system(result, start_in_words(q->context.model, false), ", on the infinite chain");
    text statement = {0};
    for (slong pair = 0; pair < q->sides.quantities.count / 2; pair++) {
        const row_key *key = (const row_key *)q->data + pair;
        text_reset(&statement);
        text_format(&statement, "TG(%d;%d,%d) = ", key->r, key->t, key->s);
        if (model_is_continuous(q->context.model))
            text_format(&statement, "dC(%d;%d,%d)/d(sD)", key->r, key->t, key->s);
        else
            text_format(&statement, "C(%d;%d,%d) - C(%d;%d,%d)", key->r, key->t, key->s + 1, key->r, key->t,
                        key->s - 1);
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
    const slong horizon = q->horizon, earliest = !model_is_continuous(S->model);
    if (horizon <= earliest)
        return REFUSE(S->error, "--tmax must be at least %ld, since the theorem is about times %ld <= s < t",
                      earliest + 1, earliest);
    /* The pairs of times are those of the ratio X. */
    request pairs = *S->request;
    pairs.times = (integer_set){flint_malloc((size_t)(horizon + 1) * sizeof(slong)), horizon + 1};
    for (slong i = 0; i <= horizon; i++)
        pairs.times.values[i] = i;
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

const identity fdt_identity = {"fdt", 2, 5, adapt, plan, report, applies, retreat};
