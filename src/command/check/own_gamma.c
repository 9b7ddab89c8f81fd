/* That a user's messages are normalised and causal, and no entry is negative. */
#include <stdlib.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "command/check/equations.h"
#include "command/check/own_values.h"
#include "io/read/message_file.h"

typedef enum { NORMALISED, CAUSAL, NOT_NEGATIVE, STATEMENTS } statement;

typedef struct {
    const message_set *set;
    bool layers_are_bonds;
    unsigned slips;  /* under which the labels are read */
    statement first; /* that is tested */

    /* The equation in hand. Its sums are over the sender's spins from `kept` on. */
    statement statement;
    message_entry entry;
    int kept;
} inspection;

/* Adds the entries of a block that agree with e up to the sender's spin `kept`. False if all are 0. */
static bool add_sum(equations *e, equation_side side, message_entry entry, int kept)
{
    const inspection *in = e->data;
    const message_set *set = in->set;
    bool is_nonzero = false;
    for (; entry.sender >> set->spins == 0; entry.sender += UINT32_C(1) << kept) {
        const message_entry key = entry_relabelled(entry, in->slips, set->spins),
                            *found = bsearch(&key, set->entries.items, set->entries.count, sizeof key,
                                             entry_compare);
        if (!found)
            continue;
        equation_add(e, side, message_value(set, found), 1, NULL);
        is_nonzero |= numeral_sign(user_value_text(&set->values, message_value(set, found))) != 0;
    }
    return is_nonzero;
}

static bool is_same_message(const inspection *in, const message_entry *a, const message_entry *b)
{
    return in->layers_are_bonds || (a->site == b->site && a->to == b->to);
}

/* For each path of the receiver, the sum over the bonds and the sender's paths is 1. */
static void visit_normalised(equations *e, inspection *in)
{
    const message_set *set = in->set;
    item_list blocks = {0};
    in->kept = 0;
    for (size_t first = 0, end = 0; first < set->entries.count; first = end) {
        end = block_end(set, first);
        item_list_add(&blocks, message_at(set, first), sizeof(message_entry));
        if (end < set->entries.count && is_same_message(in, message_at(set, first), message_at(set, end)))
            continue;
        for (uint32_t receiver = 0; receiver >> set->spins == 0 && !job_is_cancelled(e->job); receiver++) {
            for (size_t i = 0; i < blocks.count; i++) {
                in->entry = ((const message_entry *)blocks.items)[i];
                in->entry.sender = 0;
                in->entry.receiver = receiver;
                add_sum(e, LEFT_SIDE, in->entry, 0);
            }
            in->entry.site = in->layers_are_bonds ? NO_SITE : in->entry.site;
            equation_add_one(e, RIGHT_SIDE);
            equation_judge(e, false);
        }
        blocks.count = 0;
    }
    if (e->result)
        e->result->cells.bytes.failed |= blocks.failed;
    item_list_clear(&blocks);
}

/* If the receiver's last spin that is -1 has the time k, flipping it leaves the law of the sender's spins up
   to k as it is. Repeated, that clears all its spins from any time on, so these equations imply all others.
 */
static void visit_causal(equations *e, inspection *in)
{
    const message_set *set = in->set;
    message_entry *entry = &in->entry;
    for (size_t first = 0; first < set->entries.count; first = block_end(set, first)) {
        *entry = *message_at(set, first);
        for (entry->receiver = 1; entry->receiver >> set->spins == 0 && !job_is_cancelled(e->job);
             entry->receiver++) {
            in->kept = (int)FLINT_BIT_COUNT(entry->receiver);
            for (entry->sender = 0; entry->sender >> in->kept == 0; entry->sender++) {
                message_entry other = *entry;
                other.receiver ^= UINT32_C(1) << (in->kept - 1);
                const bool left = add_sum(e, LEFT_SIDE, *entry, in->kept),
                           right = add_sum(e, RIGHT_SIDE, other, in->kept);
                equation_judge(e, !left && !right);
            }
        }
    }
}

static void visit_negative(equations *e, inspection *in)
{
    const message_set *set = in->set;
    in->kept = set->spins;
    for (size_t i = 0; i < set->entries.count; i++) {
        in->entry = *message_at(set, i);
        if (numeral_sign(user_value_text(&set->values, message_value(set, &in->entry))) >= 0)
            continue;
        equation_add(e, LEFT_SIDE, message_value(set, &in->entry), 1, NULL);
        equation_judge(e, true);
    }
}

static void visit(equations *e)
{
    static void (*const visits[STATEMENTS])(equations *, inspection *) = {visit_normalised, visit_causal,
                                                                          visit_negative};
    inspection *in = e->data;
    for (in->statement = in->first; in->statement < STATEMENTS; in->statement++) {
        visits[in->statement](e, in);
        equations_end_group(e, in->set->spins - 1);
    }
}

static void describe(text *t, const equations *e)
{
    static const char *const names[STATEMENTS] = {"normalised", "causal", "not negative"};
    const inspection *in = e->data;
    text_format(t, "phi is %s: ", names[in->statement]);
    text_add_entry(t, in->set, &in->entry, in->kept);
    text_add(t, in->statement == NORMALISED ? " = 1" : in->statement == CAUSAL ? " = " : " >= 0");
    if (in->statement != CAUSAL)
        return;
    message_entry other = in->entry;
    other.receiver ^= UINT32_C(1) << (in->kept - 1);
    text_add_entry(t, in->set, &other, in->kept);
}

static const equation_kind of_messages = {"gamma", visit, describe, true};

/* Flipping all spins changes neither statement. A constant factor leaves a message causal. */
static void note_slip(spinref_result *result, equations *e, inspection *in)
{
    text t = {0};
    for (statement first = NORMALISED; first <= CAUSAL && !t.length; first++)
        for (in->slips = !first; in->slips < SPINS_FLIPPED && !t.length; in->slips++) {
            in->first = first;
            equations_decide(e, NULL);
            if (e->standings[FAILS] || !e->standings[HOLDS])
                continue;
            text_add(&t, "nothing would fail ");
            text_add_relabelling(&t, in->slips);
            if (first == CAUSAL)
                text_format(&t,
                            "%swith another normalisation: for each path of the receiver, the sum over the "
                            "sender's paths and the bonds is 1",
                            in->slips ? ", and " : "");
        }
    if (t.length)
        result_flush_note(result, "slip", &t);
    text_clear(&t);
}

/* An entry that is missing counts as 0, as in a histogram. */
static spinref_status admit(spinref_result *result, const message_set *set, spinref_error *error)
{
    double due = 0;
    for (size_t i = 0; i < set->entries.count; i++) {
        const message_entry *e = message_at(set, i);
        due += i && block_compare(e - 1, e) == 0 ? 0 : (double)block_size(set);
        if (!i || entry_compare(e - 1, e) != 0)
            continue;
        text place = {0};
        text_add_entry(&place, set, e, set->spins);
        error_set(error, "the file has %s twice: tell its messages apart by a column bond, site or to",
                  text_string(&place));
        text_clear(&place);
        return SPINREF_BAD_INPUT;
    }
    if (due > LIMIT_CHECK_ROWS)
        return REFUSE(error, "paths of %d spins make more values than the limit of %d", set->spins,
                      LIMIT_CHECK_ROWS);
    if (due > (double)set->entries.count)
        result_warn(result, "some pairs of paths are missing, and were taken as 0");
    return SPINREF_OK;
}

spinref_status check_own_gamma(spinref_result *result, spinref_job *job, const model *m)
{
    source file;
    message_set set;
    source_open(&file, job_get(job, "results"), LIMIT_FILE_MIB, &job->error);
    spinref_status status = message_file_read(&set, &file, job);
    if (!status)
        status = admit(result, &set, &job->error);
    if (!status) {
        inspection in = {&set, .layers_are_bonds = set.layers && !model_is_sample(m)};
        equations e;
        status = equations_init(&e, &of_messages, &in, job, NULL, &set.values);
        if (!status && !equations_decide(&e, result) && e.standings[FAILS])
            note_slip(result, &e, &in);
        equations_clear(&e);
    }
    message_set_clear(&set);
    return status;
}
