/* TG(r; t, s) = C(r; t, s + 1) - C(r; t, s - 1) for 1 <= s < t, on a user's C and G. */
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"
#include "command/check/equations.h"
#include "command/check/own_values.h"
#include "io/read/user_file.h"
#include "model/dynamics.h"

enum { MOST_LISTED = 1000 }; /* equations with a row each; more get one for each t */

typedef struct {
    const model *model;
    const user_values *list; /* in the order of value_compare */
    arb_t beta;
    const user_value *response; /* in hand */
    const user_value *first_lacking;
    size_t theorems, lacking; /* responses that have their two correlations, and that do not */
} theorem;

static int key_order(const void *first, const void *second)
{
    const row_key *a = first, *b = second;
    const int32_t x[] = {a->t, a->s, a->r, a->site, (int32_t)a->observable},
                  y[] = {b->t, b->s, b->r, b->site, (int32_t)b->observable};
    int order = 0;
    for (size_t i = 0; !order && i < sizeof x / sizeof *x; i++)
        order = (x[i] > y[i]) - (x[i] < y[i]);
    return order;
}

/* Keeps the order of the file among equal keys. */
static int value_compare(const void *first, const void *second)
{
    const user_value *a = first, *b = second;
    const int order = key_order(&a->key, &b->key);
    return order ? order : (a->value > b->value) - (a->value < b->value);
}

static const user_value *find(const user_values *list, row_key key)
{
    return bsearch(&key, list->items.items, user_values_count(list), sizeof(user_value), key_order);
}

/* The file may name the same two spins from the other one. */
static const user_value *find_correlation(const theorem *th, row_key key, int32_t s)
{
    const user_value *found = find(th->list, (row_key){OBS_C, key.site, key.r, key.t, s});
    int32_t site = key.site == NO_SITE ? NO_SITE : key.site + key.r;
    if (site != key.site && model_is_ring(th->model))
        site = (int32_t)wrap(site, th->model->sites);
    if (found || (key.site != NO_SITE && site < 0))
        return found;
    return find(th->list, (row_key){OBS_C, site, -key.r, s, key.t});
}

/* Whether a walk of so many hops can end at this distance. */
static bool may_walk(const model *m, slong hops, slong distance)
{
    return hops >= distance && (dynamics_sees_own_spin(m) || (hops - distance) % 2 == 0);
}

/* Whether the response vanishes at every temperature, since no walk carries the change to the later spin. On
   a graph this knows only the shortest walks and the colours. */
static bool must_vanish(const model *m, const row_key *key)
{
    const slong hops = key->t - key->s - 1, partner = key->site + key->r;
    if (model_is_ring(m))
        return !may_walk(m, hops, wrap(key->r, m->sites)) &&
               !may_walk(m, hops, m->sites - wrap(key->r, m->sites));
    if (!m->graph)
        return !may_walk(m, hops, abs(key->r));
    if (hops <= !key->r)
        return !may_walk(m, hops, key->r != 0);
    return key->site >= 0 && key->site < m->sites && partner >= 0 && partner < m->sites &&
           !dynamics_sees_own_spin(m) && !model_has_odd_cycle(m) && !key_crosses(m, key);
}

static void describe(text *t, const equations *e)
{
    const row_key *key = &((const theorem *)e->data)->response->key;
    text_format(t, "%s(%d;%d,%d)%s = ", observable_names[key->observable], key->r, key->t, key->s,
                key->observable == OBS_G ? "/beta" : "");
    if (key_is_acausal(key))
        text_add(t, "0");
    else
        text_format(t, "C(%d;%d,%d) - C(%d;%d,%d)", key->r, key->t, key->s + 1, key->r, key->t, key->s - 1);
    if (key->site != NO_SITE)
        text_format(t, " at site %d", key->site);
}

static void judge_response(equations *e, theorem *th)
{
    const user_value *r = th->response;
    const row_key key = r->key;
    const arb_srcptr divisor = key.observable == OBS_G ? th->beta : NULL;
    if (key_is_acausal(&key) && numeral_sign(user_value_text(th->list, r))) {
        equation_add(e, LEFT_SIDE, r, 1, divisor);
        equation_judge(e, true);
    }
    if (key_is_acausal(&key) || !key.s)
        return;
    const user_value *later = find_correlation(th, key, key.s + 1),
                     *earlier = find_correlation(th, key, key.s - 1);
    const bool is_square = !key.r && key.s + 1 == key.t, may_be_zero = must_vanish(th->model, &key);
    if (!earlier || (!later && !is_square)) {
        if (!may_be_zero && !th->lacking++)
            th->first_lacking = r;
        return;
    }
    th->theorems++;
    equation_add(e, LEFT_SIDE, r, 1, divisor);
    if (later)
        equation_add(e, RIGHT_SIDE, later, 1, NULL);
    else
        equation_add_one(e, RIGHT_SIDE);
    equation_add(e, RIGHT_SIDE, earlier, -1, NULL);
    equation_judge(e, may_be_zero);
}

static void visit(equations *e)
{
    theorem *th = e->data;
    const size_t count = user_values_count(th->list);
    const bool lists_all = e->result && th->theorems <= MOST_LISTED;
    const slong horizon = count ? user_values_at(th->list, count - 1)->key.t : 0;
    th->theorems = th->lacking = 0;
    for (size_t i = 0; i < count && !job_is_cancelled(e->job); i++) {
        const user_value *r = th->response = user_values_at(th->list, i);
        if (observable_is_response(r->key.observable))
            judge_response(e, th);
        if (lists_all || i + 1 == count || r[1].key.t != r->key.t)
            equations_end_group(e, horizon);
    }
}

static const equation_kind of_theorem = {"fdt", visit, describe, false};

/* Sorts the list, and keeps one value of C, G and TG for each key. An empty cell gives way to a number. */
static spinref_status keep_needed(user_values *list, spinref_error *error)
{
    if (user_values_count(list))
        qsort(list->items.items, user_values_count(list), sizeof(user_value), value_compare);
    size_t kept = 0;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value r = *user_values_at(list, i);
        if (r.key.observable != OBS_C && !observable_is_response(r.key.observable))
            continue;
        user_value *last = kept ? user_values_at(list, kept - 1) : NULL;
        const char *value = user_value_text(list, &r);
        if (!last || key_order(&last->key, &r.key)) {
            *user_values_at(list, kept++) = r;
        } else if (!*user_value_text(list, last)) {
            *last = r;
        } else if (*value && strcmp(value, user_value_text(list, last)) != 0) {
            text key = {0};
            text_add_key(&key, &r.key);
            error_set(error,
                      "the file has two values for %s: give each run a file, or each site a column site",
                      text_string(&key));
            text_clear(&key);
            return SPINREF_BAD_INPUT;
        }
    }
    list->items.count = kept;
    return SPINREF_OK;
}

static spinref_status require_beta(const user_values *list, const model *m, bool has_temperature,
                                   spinref_error *error)
{
    const bool divides =
        has_temperature && m->temperature.form != BETA_INFINITE && !beta_is_zero(&m->temperature);
    for (size_t i = 0; !divides && i < user_values_count(list); i++)
        if (user_values_at(list, i)->key.observable == OBS_G)
            return REFUSE(error, "the theorem is about TG = G/beta: %s",
                          has_temperature ? "at T = 0 or beta = 0, give TG in place of G"
                                          : "give --beta or --temperature");
    return SPINREF_OK;
}

static spinref_status conclude(spinref_result *result, const equations *e, const theorem *th)
{
    text t = {0};
    if (th->lacking) {
        text_format(&t, "%zu response%s went untested, since the file lacks C at s + 1 or s - 1, first for ",
                    th->lacking, plural(th->lacking));
        text_add_key(&t, &th->first_lacking->key);
        result_warn(result, text_string(&t));
    }
    text_clear(&t);
    if (e->standings[FAILS])
        result_note(result, "fdt",
                    "the theorem holds only in equilibrium, and for C and G of the same two sites");
    if (!th->theorems && !job_is_cancelled(e->job))
        return REFUSE(&e->job->error,
                      "the file has nothing to test: that takes G or TG at times 1 <= s < t, with "
                      "C at (t, s + 1) and (t, s - 1)");
    return SPINREF_OK;
}

spinref_status check_own_fdt(spinref_result *result, spinref_job *job, const model *m, bool has_temperature)
{
    user_values list = {0};
    spinref_status status = user_file_read(&list, job_get(job, "results"), job);
    /* A column j is the site of the earlier spin, if that makes sense. */
    user_values_choose(&list, list.wide && !list.wide->refusal.length);
    if (!status && list.refusal.length)
        status = REFUSE(&job->error, "%s", text_string(&list.refusal));
    if (!status)
        status = keep_needed(&list, &job->error);
    if (!status)
        status = require_beta(&list, m, has_temperature, &job->error);
    if (status) {
        user_values_clear(&list);
        return status;
    }
    theorem th = {.model = m, .list = &list};
    equations e;
    status = equations_init(&e, &of_theorem, &th, job, m, &list);
    arb_init(th.beta);
    if (m->temperature.form != BETA_INFINITE)
        beta_ball(th.beta, &m->temperature, e.precision);
    if (!status) {
        equations_decide(&e, result);
        status = conclude(result, &e, &th);
    }
    arb_clear(th.beta);
    equations_clear(&e);
    user_values_clear(&list);
    return status;
}
