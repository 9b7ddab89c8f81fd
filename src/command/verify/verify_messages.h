/* Recomputes a result of `cavity`, and holds every stored field against the outcome. */
#ifndef SPINREF_COMMAND_VERIFY_VERIFY_MESSAGES_H
#define SPINREF_COMMAND_VERIFY_VERIFY_MESSAGES_H

#include "result/messages.h"

spinref_status verify_messages(spinref_job *job, const spinref_result *certificate, spinref_result **result);

#endif
