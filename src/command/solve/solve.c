#include "command/solve/solve.h"

#include <math.h>

#include "base/float_state.h"
#include "command/solve/evidence.h"
#include "command/solve/reach.h"
#include "command/solve/sizing.h"
#include "command/solve/solve_rows.h"
#include "evaluate/sharing.h"

enum { PILOT_LEAD = 6 };

/* Where the cost doubles with each step, a run that stops a few steps short of the end shows for next to
   nothing how small the values are. A long run then starts at the right precision. */
static void choose_pilot(solve_rows *rows, const request *q, cost c)
{
    if (c.seconds < 0.05 || !c.engine || !c.engine->doubles_each_step)
        return;
    for (slong i = 0; i < rows->count; i++) {
        rows->values.pilot_first += rows->keys[i].t < q->tmax - PILOT_LEAD - 1;
        rows->values.pilot_end += rows->keys[i].t <= q->tmax - PILOT_LEAD;
    }
}

static spinref_status open_checkpoint(problem *p, const spinref_job *job, checkpoint *kept)
{
    const char *folder = job_get(job, "checkpoint");
    if (!folder)
        return SPINREF_OK;
    const request *q = &p->request;
    if (q->form < FORM_EXACT || q->kernel == KERNEL_PLAIN ||
        (p->context.engine && !(p->context.engine->numbers & IN_KERNELS)))
        return REFUSE(p->context.error,
                      "--checkpoint keeps residues, so it needs --exact, --symbolic or --series, "
                      "without --kernel plain or --engine linear");
    p->context.checkpoint = kept;
    p->context.needs_table = true;
    return checkpoint_open(kept, folder, p->context.error);
}

static void annotate(spinref_result *result, const context *S, const engine *e)
{
    result_note(result, "engine", e ? e->name : "none");
    if (S->request->kernel == KERNEL_PLAIN)
        result_note(result, "kernel", kernel_names[KERNEL_PLAIN]);
    if (model_is_tree(S->model) && S->model->start != START_PRODUCT)
        result_note(result, "start",
                    "Bethe's state; of several, the one along the field, or else the positive one");
    if (S->request->average_sites)
        result_note(result, "averaged",
                    "over the sites for which site + r exists; X and xi are formed from the averaged sums");
    const checkpoint *kept = S->checkpoint;
    if (kept && kept->damaged)
        result_warn(result, "some checkpoint files were damaged; they were not used, and have been replaced");
    else if (kept && kept->had_files && !kept->reused && S->team->size == 1)
        result_warn(result,
                    "the checkpoint folder holds residues of another model or request; they were not used");
}

static void add_rows(spinref_result *result, const solve_rows *rows, bool with_site)
{
    const values *v = &rows->values;
    size_t bytes = 0;
    for (slong i = 0; i < rows->count; i++)
        bytes +=
            result_key_bytes(rows->keys + i) + (size_t)(printed_cell(v->cells[i], CELL_COUNT) - v->cells[i]);
    result_expect(result, (size_t)rows->count, bytes);
    for (slong i = 0; i < rows->count; i++) {
        result_add_key(result, rows->keys + i, with_site);
        values_add_cells(v, i, CELL_COUNT, result);
    }
}

static spinref_status solve(const context *S, double seconds, spinref_result *result)
{
    cost c;
    solve_rows rows;
    spinref_status status = sizing_admit(S, &rows, &c);
    if (!status)
        status = evidence_admit(S);
    if (!status) {
        choose_pilot(&rows, S->request, c);
        rows.values.seconds_left = seconds;
        status = compute_or_advise(&rows.values);
    }
    if (!status) {
        annotate(result, S, rows.values.engine);
        values_annotate(&rows.values, S, result);
        add_rows(result, &rows, rows_have_sites(S->model, S->request));
    }
    solve_rows_clear(&rows);
    return status;
}

static spinref_status set_up(problem *p, spinref_job *job)
{
    spinref_status status = problem_init(p, job, usual_tmax(FOR_SOLVE));
    if (!status)
        status = sharing_agree(&p->team, &p->request, job);
    p->context.threads = p->request.threads;
    return status;
}

spinref_status solve_with_fractions(spinref_job *job, fraction_choice fractions, double seconds,
                                    spinref_result **result)
{
    problem p;
    checkpoint kept;
    spinref_result *table_of_rows = NULL;
    spinref_status status = set_up(&p, job);
    p.request.fractions = fractions;
    p.request.is_second_opinion = job->is_second_opinion;
    if (!status)
        status = open_checkpoint(&p, job, &kept);
    if (!status)
        table_of_rows = result_new(&solve_layout, job);
    if (table_of_rows)
        status = solve(&p.context, seconds, table_of_rows);
    problem_clear(&p);
    return result_finish(result, table_of_rows, status, &job->error);
}

spinref_status spinref_solve(spinref_job *job, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    return solve_within(job, HUGE_VAL, result);
}

spinref_status solve_seconds(spinref_job *job, double *seconds)
{
    problem p;
    cost c = {0};
    spinref_status status = set_up(&p, job);
    if (!status) {
        solve_rows rows;
        status = sizing_admit(&p.context, &rows, &c);
        solve_rows_clear(&rows);
    }
    *seconds = c.seconds;
    problem_clear(&p);
    return status;
}
