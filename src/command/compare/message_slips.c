#include "command/compare/message_slips.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"
#include "result/rounding.h"

const message_entry *reference_entry(const message_comparison *c, size_t i, unsigned slips)
{
    const message_entry e = entry_relabelled(*message_at(c->theirs, i), slips, c->ours.spins);
    return message_at(&c->ours, c->blocks[i] + ((size_t)e.receiver << c->ours.spins) + e.sender);
}

static const char *their_text(const message_comparison *c, size_t i)
{
    return user_value_text(&c->theirs->values, message_value(c->theirs, message_at(c->theirs, i)));
}

slong expect_entry(message_comparison *c, size_t i, unsigned slips)
{
    const size_t row = reference_entry(c, i, slips)->index;
    const char *exact = result_cell(c->certificate, row, MESSAGE_EXACT);
    const bool is_exact = is_numeral(exact);
    const char *value = is_exact ? exact : result_cell(c->certificate, row, MESSAGE_VALUE);
    const slong precision = numeral_precision(value, their_text(c, i));
    numeral_ball(c->judgement.expected, value, precision);
    numeral_ball(c->judgement.radius, is_exact ? "0" : result_cell(c->certificate, row, MESSAGE_RADIUS), 64);
    return precision;
}

/* Which entries share one fitted factor. Each is tried only if those before it fail. */
typedef enum { UNSCALED, ALL_ALIKE, BY_BLOCK, BY_RECEIVER, BY_SENDER, NORMALISATIONS } normalisation;

static const char *const normalisation_words[NORMALISATIONS] = {
    [ALL_ALIKE] = "the file holds phi times ",
    [BY_BLOCK] = "each bond or message has a factor of its own",
    [BY_RECEIVER] = "each path of the receiver has a factor of its own",
    [BY_SENDER] = "each path of the sender has a factor of its own"};

typedef struct {
    double theirs, ours, rounding; /* sums */
    size_t nonzero;
} group;

typedef struct {
    message_comparison *comparison;
    resolution resolutions[OBS_COUNT];
    group *groups;
    size_t group_count;
    unsigned slips;
    normalisation scaling;
    rounding_errors rounding; /* that the last trial needed */
} trial;

static group *group_of(const trial *t, size_t i)
{
    const message_comparison *c = t->comparison;
    const message_entry *e = reference_entry(c, i, t->slips);
    const size_t first = t->scaling >= BY_BLOCK ? c->blocks[i] >> c->ours.spins : 0;
    return t->groups + first +
           (t->scaling == BY_RECEIVER ? e->receiver
            : t->scaling == BY_SENDER ? e->sender
                                      : 0);
}

/* False if the factors are so many that they would fit anything. */
static bool fit_factors(trial *t)
{
    message_comparison *c = t->comparison;
    size_t factors = 0, nonzero = 0;
    for (size_t g = 0; g < t->group_count; g++)
        t->groups[g] = (group){0};
    for (size_t i = 0; i < c->theirs->entries.count; i++) {
        group *g = group_of(t, i);
        expect_entry(c, i, t->slips);
        const double ours = ball_double(c->judgement.expected);
        g->theirs += numeral_double(their_text(c, i));
        g->rounding += rounding_unit(t->resolutions + OBS_Z, their_text(c, i), 1);
        g->ours += ours;
        nonzero += ours > 0;
        factors += ours > 0 && !g->nonzero++;
    }
    return nonzero > 2 * factors;
}

/* Scales the expected value by its factor, which is known as well as the file and a sum of doubles allow. */
static bool apply_factor(trial *t, size_t i, slong precision)
{
    judgement *j = &t->comparison->judgement;
    const group *g = group_of(t, i);
    if (!g->nonzero)
        return true;
    if (!(g->theirs > 0) || !isfinite(g->theirs / g->ours))
        return false;
    arb_t x;
    arb_init(x);
    arb_set_d(x, g->theirs / g->ours);
    arb_mul(j->expected, j->expected, x, precision);
    arb_mul(j->radius, j->radius, x, precision);
    arb_set_d(x, g->rounding / g->theirs + ldexp((double)g->nonzero, -50));
    arb_addmul(j->radius, j->expected, x, precision);
    arb_clear(x);
    return true;
}

static bool all_agree(trial *t)
{
    message_comparison *c = t->comparison;
    const judgement *j = &c->judgement;
    const resolution *of = t->resolutions + OBS_Z;
    t->rounding = (rounding_errors){0};
    if (t->scaling && !fit_factors(t))
        return false;
    for (size_t i = 0; i < c->theirs->entries.count && !job_is_cancelled(c->job); i++) {
        const slong precision = expect_entry(c, i, t->slips);
        if (t->scaling && !apply_factor(t, i, precision))
            return false;
        judge(&c->judgement, &c->criterion, &c->theirs->values,
              message_value(c->theirs, message_at(c->theirs, i)), precision);
        if (!is_failure(j->outcome))
            continue;
        const double error = ball_double(j->difference);
        if (j->outcome != DIFFERS ||
            !(error < rounding_unit(of, their_text(c, i), error) + ball_double(j->radius)))
            return false;
        rounding_record(&t->rounding, of, error, error / ball_double(j->expected));
    }
    return true;
}

static void add_trial(text *finding, const trial *t)
{
    text_add_relabelling(finding, t->slips);
    if (t->scaling) {
        text_format(finding, "%swith another normalisation (%s", t->slips ? ", and " : "",
                    normalisation_words[t->scaling]);
        if (t->scaling == ALL_ALIKE)
            text_add_double(finding, t->groups->theirs / t->groups->ours, 6);
        text_add(finding, ")");
    }
    if (t->rounding.coarsest) {
        text_add(finding, t->slips || t->scaling ? ", and then only " : "");
        text_add_rounding(finding, &t->rounding);
    }
}

/* Names all the ways with this many slips that fit, and counts them. */
static int add_fits(text *finding, trial *t, int count)
{
    int found = 0;
    for (t->slips = 0; t->slips < RELABELLINGS; t->slips++) {
        const int rest = count - __builtin_popcount(t->slips);
        if (rest != 0 && rest != 1)
            continue;
        t->scaling = rest ? ALL_ALIKE : UNSCALED;
        bool fits = all_agree(t);
        while (!fits && rest && ++t->scaling < NORMALISATIONS)
            fits = all_agree(t);
        if (!fits)
            continue;
        text_add(finding, found++ ? "; or " : count ? "it would agree " : "it agrees ");
        add_trial(finding, t);
    }
    return found;
}

spinref_status find_message_slip(text *finding, message_comparison *c)
{
    enum { KINDS_OF_SLIP = 4 };
    trial t = {.comparison = c, .group_count = c->ours.entries.count >> c->ours.spins};
    t.groups = calloc(t.group_count, sizeof *t.groups);
    if (!t.groups)
        return OUT_OF_MEMORY(&c->job->error);
    resolutions_measure(t.resolutions, &c->theirs->values);
    int found = 0;
    for (int count = 0; !found && count <= KINDS_OF_SLIP; count++)
        found = add_fits(finding, &t, count);
    text_add(finding, !found      ? "none of the usual slips of messages explains it"
                      : found > 1 ? "; the file does not tell these apart"
                                  : "");
    if (!found && !c->criterion.estimates)
        text_add(finding, "; if it is a simulation, give a column stderr or --sample-size");
    free(t.groups);
    return job_status(c->job);
}
