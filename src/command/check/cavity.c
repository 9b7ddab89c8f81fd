/* The order parameter phi(J, sender's path | receiver's path) over whole paths. */
#include "base/float_state.h"
#include "certify/values.h"
#include "command/check/paths.h"
#include "model/dynamics.h"
#include "result/messages.h"

typedef struct {
    const model *model;
    slong horizon, size, count; /* of a message, and of messages */
} messages;

/* Messages go bond by bond, rightward first. An open sample has none across its missing bond. */
static bool is_rightward(slong message)
{
    return message % 2 == 0;
}

static slong sender_of(const messages *all, slong message)
{
    return (message / 2 + message % 2) % cell_length(all->model);
}

static spinref_status plan_messages(attempt *a, const void *data)
{
    const messages *all = data;
    return path_space_cost(&a->cost, &a->context, all->horizon, (double)(all->count * (all->horizon + 1)),
                           (double)a->count);
}

static spinref_status run_messages(attempt *a, const void *data)
{
    const messages *all = data;
    const context *S = &a->context;
    const slong *which = a->which;
    path_space space;
    spinref_status status = path_space_init(&space, S, all->horizon, 2);
    for (slong i = 0; !status && i < a->count; i++) {
        const slong message = which[i] / all->size;
        if (i == 0 || message != which[i - 1] / all->size) {
            operator_message(&space.M, path_vector(&space, 0), path_vector(&space, 1),
                             sender_of(all, message), is_rightward(message));
            monitor_advance(S->monitor, S->share / (double)all->count);
            status = monitor_status(S->monitor, S->error);
        }
        domain_set(S->domain, domain_at(S->domain, a->values, i),
                   domain_at(S->domain, space.vectors, which[i] % all->size));
    }
    path_space_clear(&space);
    return status;
}

static void add_path(spinref_result *result, slong path, slong horizon)
{
    char spins[FLINT_BITS] = {0};
    for (slong t = 0; t <= horizon; t++)
        spins[t] = path >> t & 1 ? '-' : '+';
    result_add(result, spins);
}

static void add_rows(spinref_result *result, const messages *all, const values *v)
{
    const model *m = all->model;
    const slong paths = WORD(2) << all->horizon;
    text bond = {0};
    for (slong i = 0, entry = 0; i < v->quantities.count; i++) {
        const slong message = i / all->size;
        if (i % all->size == 0)
            entry = model_is_sample(m) ? (message / 2 + 1) % m->sites : 0;
        else if (i % (paths * paths) == 0)
            for (slong previous = entry; model_same_bond(m, entry, previous);)
                entry++;
        text_reset(&bond);
        text_add_fmpq(&bond, m->bond + entry);
        if (!fmpq_equal(m->bond + entry, m->back + entry)) {
            text_add(&bond, "~");
            text_add_fmpq(&bond, m->back + entry);
        }
        if (model_is_sample(m))
            result_add_integer(result, sender_of(all, message));
        else
            result_add(result, "");
        result_add(result, all->count == 1 ? "both" : is_rightward(message) ? "right" : "left");
        result_add(result, text_string(&bond));
        add_path(result, i % paths, all->horizon);
        add_path(result, i / paths % paths, all->horizon);
        values_add_cells(v, i, CELL_DOUBLE, result);
    }
    result->cells.bytes.failed |= bond.failed;
    text_clear(&bond);
}

static spinref_status cavity(const context *S, spinref_result *result)
{
    const model *m = S->model;
    if (S->request->form == FORM_TOLERANCE)
        return REFUSE(S->error, "--tolerance is for solve; cavity takes --digits");
    if (m->start != START_PRODUCT || m->geometry == GEOMETRY_AVERAGED_RING)
        return REFUSE(S->error,
                      "cavity messages are those of a chain or a tree of independent spins: leave out %s",
                      m->start != START_PRODUCT ? "--start equilibrium" : "--sites");
    messages all = {m, S->request->tmax, 0, 2 * (cell_length(m) - (m->geometry == GEOMETRY_OPEN))};
    if (!all.count)
        return REFUSE(S->error, "a single site with open ends sends no messages");
    all.count = m->tree || (!model_is_sample(m) && dynamics_has(m, MIRROR_SYMMETRY)) ? 1 : all.count;
    const double size = path_vector_size(m, all.horizon);
    spinref_status status = path_space_admit(S, size * (double)all.count);
    if (status)
        return status;
    all.size = (slong)size;
    values v;
    status = values_plan(&v, S, &(quantities){all.count * all.size, &all, plan_messages, .run = run_messages},
                         &(cost){0});
    if (!status)
        status = values_compute(&v);
    if (!status) {
        result_note(
            result, "phi",
            "the probability of the bond and the sender's path, given the receiver's; time 0 comes first");
        if (m->geometry == GEOMETRY_RING)
            result_note(result, "ring", "cavity messages see the ring as the cell of a periodic chain");
        values_annotate(&v, S, result);
        add_rows(result, &all, &v);
    }
    values_clear(&v);
    return status;
}

spinref_status spinref_cavity(spinref_job *job, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    problem p;
    spinref_status status = problem_init(&p, job, usual_tmax(FOR_CAVITY));
    if (!status)
        status = dynamics_require(&p.model, LIGHT_CONE, "cavity", &job->error);
    spinref_result *rows = status ? NULL : result_new(&cavity_layout, job);
    p.request.doubles = false;
    if (rows)
        status = cavity(&p.context, rows);
    problem_clear(&p);
    return result_finish(result, rows, status, &job->error);
}
