/* A solver's cavity messages against a result of `cavity`. See docs/messages.md. */
#ifndef SPINREF_COMMAND_COMPARE_COMPARE_MESSAGES_H
#define SPINREF_COMMAND_COMPARE_COMPARE_MESSAGES_H

#include "result/messages.h"

spinref_status compare_messages(spinref_job *job, const spinref_result *certificate,
                                const message_set *theirs, spinref_result **result);

#endif
