#include "command/compare/compare_messages.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"
#include "command/compare/message_slips.h"
#include "command/compare/report.h"

/* A bond in a file may be rounded to six digits. */
static const double bond_slack = 1e-5;

static spinref_status check_certificate(const message_comparison *c)
{
    const message_set *ours = &c->ours;
    bool is_whole = ours->entries.count && ours->entries.count % block_size(ours) == 0;
    for (size_t i = 0; is_whole && i < ours->entries.count; i++) {
        const message_entry *e = message_at(ours, i);
        const size_t place = i % block_size(ours);
        is_whole = ((size_t)e->receiver << ours->spins) + e->sender == place && !block_compare(e, e - place);
        if (!is_numeral(result_cell(c->certificate, e->index, MESSAGE_VALUE)))
            return REFUSE(&c->job->error, "the certificate holds %s",
                          job_get(c->certificate->job, "symbolic")
                              ? "formulas, not numbers: run cavity at a temperature"
                              : "unresolved values: run cavity with a higher --max-precision");
    }
    if (!is_whole)
        return REFUSE(&c->job->error,
                      "the certificate's rows are not those of whole messages: see spinref verify");
    if (c->theirs->spins != ours->spins)
        return REFUSE(&c->job->error,
                      "the file's paths have %d spins and the certificate's %d: run cavity with --tmax %d",
                      c->theirs->spins, ours->spins, c->theirs->spins - 1);
    if (c->theirs->layers && c->theirs->layers * block_size(ours) != ours->entries.count)
        return REFUSE(
            &c->job->error,
            "the array holds %zu matrices, and the certificate %zu: one for each site, direction and "
            "bond",
            c->theirs->layers, ours->entries.count / block_size(ours));
    return SPINREF_OK;
}

/* Where the first block begins that is not before this one. */
static size_t first_block_from(const message_set *set, const message_entry *e)
{
    size_t low = 0, high = set->entries.count / block_size(set);
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (block_compare(message_at(set, middle * block_size(set)), e) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low * block_size(set);
}

static double bond_distance(const message_entry *a, const message_entry *b)
{
    return fabs(a->bond - b->bond) + fabs(a->back - b->back);
}

static spinref_status refuse_entry(const message_comparison *c, const message_entry *e, const char *advice)
{
    text place = {0};
    text_add_entry(&place, c->theirs, e, c->theirs->spins);
    const size_t line = message_value(c->theirs, e)->line;
    if (line)
        text_format(&place, " on line %zu", line);
    error_set(&c->job->error, "the certificate has no message for %s%s", text_string(&place), advice);
    text_clear(&place);
    return SPINREF_BAD_INPUT;
}

/* Our block for one of theirs. What all of ours have in common, the file need not say. */
static spinref_status find_block(size_t *block, const message_comparison *c, const message_entry *given)
{
    const message_set *ours = &c->ours;
    const message_entry *any = message_at(ours, 0);
    message_entry e = *given;
    if (c->theirs->layers) {
        entry_of_row(&e, c->certificate, (size_t)given->site * block_size(ours));
        *block = first_block_from(ours, &e);
        return SPINREF_OK;
    }
    if (any->site != NO_SITE && e.site == NO_SITE)
        return refuse_entry(c, given, ": in a sample, a column site names the sender");
    if (any->site == NO_SITE && e.site != NO_SITE)
        return refuse_entry(c, given, ": it has no sites, so leave that column out");
    if (any->to != TO_BOTH && e.to <= TO_BOTH)
        return refuse_entry(c, given, ": those to the right and to the left differ, so give a column to");
    e.to = any->to == TO_BOTH ? TO_BOTH : e.to;
    e.bond = e.back = -HUGE_VAL;
    size_t bonds = 0;
    for (size_t at = first_block_from(ours, &e); at < ours->entries.count; at += block_size(ours)) {
        const message_entry *own = message_at(ours, at);
        if (own->site != e.site || own->to != e.to)
            break;
        if (!bonds++ || bond_distance(own, given) < bond_distance(message_at(ours, *block), given))
            *block = at;
    }
    if (!bonds)
        return refuse_entry(c, given,
                            ": site is that of the sender; if sites count from 1, give --first-site 1");
    if (!c->theirs->has_bonds)
        return bonds > 1 ? refuse_entry(c, given, ": it has one for each bond, so give a column bond")
                         : SPINREF_OK;
    const message_entry *own = message_at(ours, *block);
    return bond_distance(own, given) <= bond_slack * (fabs(own->bond) + fabs(own->back))
               ? SPINREF_OK
               : refuse_entry(c, given,
                              e.site == NO_SITE ? ": it lacks that bond"
                                                : ": its bond is another; if sites count from 1, give "
                                                  "--first-site 1");
}

static spinref_status match_blocks(message_comparison *c)
{
    spinref_status status = SPINREF_OK;
    for (size_t first = 0, end = 0; !status && first < c->theirs->entries.count; first = end) {
        size_t block = 0;
        status = find_block(&block, c, message_at(c->theirs, first));
        end = block_end(c->theirs, first);
        for (size_t i = first; i < end; i++)
            c->blocks[i] = block;
    }
    return status;
}

typedef struct {
    size_t outcomes[NOT_FINITE + 1], failed, missing;
    size_t worst; /* among their entries */
    double digits, sigmas;
    double detectable, largest; /* of all errors that could pass, and of all references */
} tally;

static void add_place(text *t, const message_comparison *c, size_t i)
{
    const message_entry *e = message_at(c->theirs, i);
    text_add_entry(t, c->theirs, e, c->theirs->spins);
    if (message_value(c->theirs, e)->line)
        text_format(t, " on line %zu", message_value(c->theirs, e)->line);
}

static const char *their_value(const message_comparison *c, size_t i)
{
    return user_value_text(&c->theirs->values, message_value(c->theirs, message_at(c->theirs, i)));
}

static const char *our_value(const message_comparison *c, size_t i)
{
    return result_cell(c->certificate, reference_entry(c, i, 0)->index, MESSAGE_VALUE);
}

static void note_failure(spinref_result *result, const message_comparison *c, size_t i, size_t number,
                         text *t)
{
    char name[32];
    snprintf(name, sizeof name, "failure %zu", number);
    add_place(t, c, i);
    text_add(t, " is ");
    text_add_number(t, their_value(c, i));
    text_add(t, "; the reference is ");
    text_add_number(t, our_value(c, i));
    result_flush_note(result, name, t);
}

/* `failures` takes a note for each of the first few. */
static void judge_entries(tally *sum, spinref_result *failures, message_comparison *c, bool *is_covered,
                          text *t)
{
    const judgement *j = &c->judgement;
    double worst = -HUGE_VAL;
    *sum = (tally){.missing = c->ours.entries.count, .digits = NAN, .sigmas = NAN};
    for (size_t i = 0; i < c->theirs->entries.count && !job_is_cancelled(c->job); i++) {
        const slong precision = expect_entry(c, i, 0);
        judge(&c->judgement, &c->criterion, &c->theirs->values,
              message_value(c->theirs, message_at(c->theirs, i)), precision);
        bool *covered = is_covered + reference_entry(c, i, 0)->index;
        sum->missing -= !*covered;
        *covered = true;
        sum->outcomes[j->outcome]++;
        const bool fails = is_failure(j->outcome);
        if (fails && ++sum->failed <= MOST_SHOWN)
            note_failure(failures, c, i, sum->failed, t);
        const double digits = j->outcome == NOT_FINITE ? 0 : digits_shared(j);
        sum->digits = fmin(sum->digits, digits);
        sum->sigmas = fmax(sum->sigmas, j->sigmas);
        sum->largest = fmax(sum->largest, ball_double(j->expected));
        sum->detectable = fmax(sum->detectable, least_detectable(j, &c->criterion));
        const double severity = fails || !isnan(j->sigmas) ? j->severity : -digits;
        if (fails ? sum->failed == 1 || severity > worst : !sum->failed && severity > worst) {
            sum->worst = i;
            worst = severity;
        }
    }
    sum->digits = isinf(sum->digits) ? numeral_double(job_value(c->certificate->job, "digits")) : sum->digits;
}

static void note_verdict(spinref_result *result, const message_comparison *c, const tally *sum, text *t)
{
    const size_t rows = c->theirs->entries.count, due = c->ours.entries.count;
    const bool is_short = sum->missing && job_get(c->job, "complete"),
               is_blind = sum->detectable >= sum->largest;
    result->passed = !sum->failed && !is_short && !is_blind;
    if (sum->failed)
        text_format(t, "disagrees in %zu of %zu rows", sum->failed, rows);
    else if (is_short)
        text_add(t, "disagrees: rows are missing, though no value is wrong");
    else if (is_blind)
        text_add(t, "undecided: the errors or tolerances are so large that an error as large as the largest "
                    "value could pass");
    else
        text_format(t, "agrees in %s%zu row%s", sum->missing ? "" : "all ", rows, plural(rows));
    if (result->passed && c->criterion.estimates) {
        text_add(t, ", within the standard errors, which would show an error of ");
        text_add_double(t, sum->detectable, 2);
    } else if (result->passed && sum->digits >= 1) {
        text_format(t, ", to %d digits", (int)sum->digits);
    }
    if (sum->missing)
        text_format(t, "; %sthe file has only %zu of the %zu rows", result->passed ? "warning: " : "",
                    due - sum->missing, due);
    result_flush_note(result, "verdict", t);
}

static void warn_of_weak_rows(spinref_result *result, const message_comparison *c, const tally *sum, text *t)
{
    const size_t forgiven = sum->outcomes[AGREES_ABSOLUTELY];
    if (sum->missing && !job_get(c->job, "complete"))
        result_warn(result, "rows are missing. With --complete that is a failure");
    if (sum->outcomes[AGREES_COARSELY])
        result_warn(result,
                    "the certificate has too few digits for these tolerances, so some rows were tested "
                    "less strictly: run cavity with more --digits");
    if (forgiven && !sum->failed) {
        text_format(t, "--atol alone passed %zu row%s: lower --atol to test small values", forgiven,
                    plural(forgiven));
        result_warn(result, text_string(t));
        text_reset(t);
    }
}

static void write_row(spinref_result *result, const message_comparison *c, const tally *sum, text *t)
{
    result_add(result, "phi");
    const size_t counts[] = {c->theirs->entries.count, sum->failed, sum->outcomes[AGREES_ABSOLUTELY], 0};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        result_add_integer(result, (slong)counts[i]);
    text_add_double(t, floor(10 * sum->digits) / 10, 6);
    result_flush_cell(result, t);
    result_add(result, ""); /* ulps */
    text_add_double(t, sum->sigmas, 3);
    result_flush_cell(result, t);
    result_add(result, ""); /* departs */
    text_add_entry(t, c->theirs, message_at(c->theirs, sum->worst), c->theirs->spins);
    result_flush_cell(result, t);
    text_add_number(t, their_value(c, sum->worst));
    result_flush_cell(result, t);
    text_add_number(t, our_value(c, sum->worst));
    result_flush_cell(result, t);
    result_add_integer(result, (slong)sum->missing);
    text_add_double(t, c->criterion.estimates ? sum->detectable : NAN, 2);
    result_flush_cell(result, t);
}

static spinref_status report(spinref_result *result, message_comparison *c, bool *is_covered)
{
    text t = {0};
    tally sum;
    result_note(result, "read as", text_string(&c->theirs->values.form));
    text_add_test(&t, &c->criterion);
    result_flush_note(result, "test", &t);
    judge_entries(&sum, result, c, is_covered, &t);
    note_verdict(result, c, &sum, &t);
    warn_of_weak_rows(result, c, &sum, &t);
    write_row(result, c, &sum, &t);
    spinref_status status = job_status(c->job);
    if (!status && sum.failed && !sum.outcomes[NOT_FINITE]) {
        status = find_message_slip(&t, c);
        result_flush_note(result, "slip", &t);
    }
    text_clear(&t);
    return status;
}

spinref_status compare_messages(spinref_job *job, const spinref_result *certificate,
                                const message_set *theirs, spinref_result **result)
{
    message_comparison c = {job, certificate, theirs,
                            .blocks = calloc(theirs->entries.count, sizeof *c.blocks)};
    bool *is_covered = calloc(spinref_result_rows(certificate) + 1, sizeof *is_covered);
    spinref_result *table = result_new(&compare_layout, certificate->job);
    judgement_init(&c.judgement);
    spinref_status status = criterion_init_alone(&c.criterion, job, NULL, &theirs->values);
    if (!status && !(c.blocks && is_covered && table))
        status = OUT_OF_MEMORY(&job->error);
    if (!status)
        status = message_set_of(&c.ours, certificate, &job->error);
    if (!status)
        status = check_certificate(&c);
    if (!status)
        status = match_blocks(&c);
    if (!status)
        status = report(table, &c, is_covered);
    message_set_clear(&c.ours);
    criterion_clear(&c.criterion);
    judgement_clear(&c.judgement);
    free(c.blocks);
    free(is_covered);
    return result_finish(result, table, status, &job->error);
}
