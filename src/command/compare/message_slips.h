/* Messages that are judged as they stand, or as if the file had some slips. */
#ifndef SPINREF_COMMAND_COMPARE_MESSAGE_SLIPS_H
#define SPINREF_COMMAND_COMPARE_MESSAGE_SLIPS_H

#include "result/judge.h"
#include "result/messages.h"

typedef struct {
    spinref_job *job;
    const spinref_result *certificate;
    const message_set *theirs;
    message_set ours;
    size_t *blocks; /* for each of their entries, where its block begins among ours */
    criterion criterion;
    judgement judgement;
} message_comparison;

/* Our entry for their i-th, under these slips of labels. */
const message_entry *reference_entry(const message_comparison *c, size_t i, unsigned slips);

/* Sets the judgement's expected value and radius to ours, and returns the bits that `judge` needs. */
slong expect_entry(message_comparison *c, size_t i, unsigned slips);

/* Says which slips would make all values agree, or that none does. */
spinref_status find_message_slip(text *finding, message_comparison *c);

#endif
