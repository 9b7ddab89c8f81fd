#include "command/verify/recompute.h"

#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "command/solve/solve.h"
#include "model/number.h"

/* A way is affordable if its estimate is within these seconds, or this many times that of `solve`. */
static const double engine_seconds = 5, arithmetic_seconds = 60, affordable_ratio = 20;

enum { FURTHER_BITS = 4096 };

static bool set_finer(spinref_job *job, const reference *stored, int more, bool past_limit)
{
    const request *q = &stored->request;
    const engine *e = stated_origin(stored->result).engine;
    /* A short search ends where `solve` can afford it, which rises with the digits. */
    const bool is_short = e && e->averages_start && !q->precision_is_given;
    const slong limit = past_limit ? 2 * q->max_precision + FURTHER_BITS : q->max_precision;
    char form[48], precision[24];
    const bool by_radius = q->form == FORM_TOLERANCE;
    if (by_radius)
        snprintf(form, sizeof form, "%lde%ld", q->tolerance.units, q->tolerance.exponent - more);
    else
        snprintf(form, sizeof form, "%ld", q->digits + more);
    snprintf(precision, sizeof precision, "%ld", FLINT_MIN(limit + 4L * more, LIMIT_PRECISION));
    return !spinref_job_set(job, by_radius ? "tolerance" : "digits", form) &&
           !spinref_job_set(job, "max-precision", is_short ? NULL : precision) &&
           !spinref_job_set(job, "exact", NULL);
}

static spinref_job *job_for(recomputation how, const reference *stored, const spinref_job *caller)
{
    spinref_job *job = job_for_stored(stored->result->job, caller);
    /* A result that was solved for a table or CSV has no doubles. One that was read has no format, and has.
     */
    bool doubles = stored->request.doubles && (!how.finer || how.past_limit);
    bool failed = !job || spinref_job_set(job, "engine", how.engine ? how.engine->name : NULL) ||
                  spinref_job_set(job, "kernel", kernel_names[how.kernel]) ||
                  spinref_job_set(job, "format", doubles ? "json" : "csv");
    if (!failed && how.finer)
        failed = !set_finer(job, stored, how.finer, how.past_limit);
    if (!failed && how.times)
        failed =
            spinref_job_set(job, "observables", how.observables) || spinref_job_set(job, "times", how.times);
    if (!failed)
        job->is_second_opinion = how.is_second_opinion;
    if (!failed && caller->team.exchange)
        job->team = caller->team;
    if (failed)
        spinref_job_free(job);
    return failed ? NULL : job;
}

spinref_status recompute(spinref_result **fresh, recomputation how, const reference *stored, spinref_job *job)
{
    *fresh = NULL;
    spinref_job *own = job_for(how, stored, job);
    if (!own)
        return OUT_OF_MEMORY(&job->error);
    spinref_status status =
        solve_with_fractions(own, how.fractions, how.budget > 0 ? how.budget : HUGE_VAL, fresh);
    if (status == SPINREF_BAD_INPUT && how.budget > 0)
        status = SPINREF_OK;
    if (status)
        error_set(&job->error, "cannot recompute the certificate: %s", own->error.message);
    spinref_job_free(own);
    return status;
}

/* Infinite if it would be refused. */
static double seconds_for(recomputation how, const reference *stored, const spinref_job *caller)
{
    double seconds = 0;
    spinref_job *job = job_for(how, stored, caller);
    bool possible = job && !solve_seconds(job, &seconds);
    spinref_job_free(job);
    return possible ? seconds : HUGE_VAL;
}

recomputation stated_origin(const spinref_result *certificate)
{
    const char *name = result_find_note(certificate, "engine"),
               *kernel = result_find_note(certificate, "kernel");
    return (recomputation){.engine = name ? engine_named(name) : NULL,
                           .kernel = kernel && strcmp(kernel, "plain") == 0 ? KERNEL_PLAIN : KERNEL_AUTO};
}

/* The cheapest other engine, in other arithmetic too if that is affordable. */
static void plan_other_engine(verify_plan *plan, const reference *stored, const spinref_job *job,
                              double budget)
{
    double least = budget;
    for (int plain = plan->original.kernel != KERNEL_PLAIN; plain >= 0 && !plan->other_engine.engine; plain--)
        for (const engine *const *e = engines; *e; e++) {
            recomputation how = {
                .engine = *e, .kernel = plain ? KERNEL_PLAIN : KERNEL_AUTO, .budget = budget};
            /* One that averages the start may leave unresolved what a witness has shown. */
            double seconds = *e == plan->original.engine || (*e)->averages_start ||
                                     (plain && (*e)->accuracy == GIVEN_RADIUS)
                                 ? HUGE_VAL
                                 : seconds_for(how, stored, job);
            if (seconds <= least) {
                least = seconds;
                plan->other_engine = how;
            }
        }
}

/* A certificate does not say which arithmetic `solve` chose, so both kinds are run: one of them is another.
 */
static void plan_other_arithmetic(verify_plan *plan, const reference *stored, const spinref_job *job,
                                  double budget)
{
    recomputation plain = {.engine = plan->original.engine, .kernel = KERNEL_PLAIN}, words = plain,
                  finer = plain;
    words.kernel = KERNEL_SCALAR;
    finer.finer = EXTRA_DIGITS;
    double plain_seconds = seconds_for(plain, stored, job);
    /* The same estimate means that the kernel plays no part, as in the linear engine or at very many digits.
     */
    bool has_words = (!plain.engine || plain.engine->numbers & IN_KERNELS) &&
                     (isinf(plain_seconds) || seconds_for(words, stored, job) != plain_seconds);
    plain.budget = has_words ? budget : 0;
    if (!has_words || plain_seconds <= budget)
        plan->passes[plan->count++] = plain;
    if (has_words)
        plan->passes[plan->count++] = words;
    else if (stored->request.form <= FORM_EXACT && isfinite(seconds_for(finer, stored, job)))
        plan->passes[plan->count++] = finer;
}

spinref_status verify_plan_make(verify_plan *plan, const reference *stored, spinref_job *job)
{
    *plan = (verify_plan){.original = stated_origin(stored->result)};
    const engine *named = NULL;
    int kernel_named = KERNEL_AUTO;
    spinref_status status = engine_parse(&named, job);
    if (!status)
        status = job_choice(job, "kernel", &kernel_named);
    if (status)
        return status;
    plan->is_imposed = named || kernel_named;
    if (plan->is_imposed) {
        plan->passes[plan->count++] = (recomputation){.engine = named, .kernel = (kernel_choice)kernel_named};
        return SPINREF_OK;
    }
    double usual = seconds_for((recomputation){0}, stored, job);
    double budget = isfinite(usual) ? affordable_ratio * usual : 0;
    if (plan->original.engine)
        plan_other_engine(plan, stored, job, fmax(budget, engine_seconds));
    /* Such an engine has one arithmetic, and `solve` may have left some rows to another. */
    if (plan->original.engine && plan->original.engine->accuracy == GIVEN_RADIUS) {
        plan->second_opinion = (recomputation){.budget = HUGE_VAL, .is_second_opinion = true};
        plan->passes[plan->count++] = (recomputation){0};
    } else {
        plan_other_arithmetic(plan, stored, job, fmax(budget, arithmetic_seconds));
    }
    return SPINREF_OK;
}

void text_add_ways(text *t, const recomputation *ways, int count, const engine *original)
{
    const engine *e = ways->engine;
    if (!e) {
        text_add(t, "the model's start and symmetries, which fix every row");
        return;
    }
    if (original)
        text_format(t, "%s engine, %s,", e == original ? "the same" : "another", e->name);
    else
        text_format(t, "the engine %s,", e->name);
    for (int i = 0; i < count; i++) {
        const recomputation *how = ways + i;
        text_add(t, i ? " and again" : "");
        if (how->finer)
            text_format(t, " in Arb's balls with %d more digits", how->finer);
        else if (e->accuracy == GIVEN_RADIUS)
            text_format(t, " in doubles with a proved bound%s",
                        how->is_second_opinion ? ", from other weights, depths and sketches" : "");
        else if (how->kernel == KERNEL_PLAIN || !(e->numbers & IN_KERNELS))
            text_add(t, " in FLINT's plain arithmetic");
        else if (how->kernel)
            text_format(t, " in the word arithmetic of the %s kernel", kernel_names[how->kernel]);
        else
            text_add(t, " in the fastest arithmetic");
    }
}
