/* The slips that explain a failure: single ones first, then fitted ones, then pairs, within a budget. */
#ifndef SPINREF_COMMAND_COMPARE_CANDIDATES_H
#define SPINREF_COMMAND_COMPARE_CANDIDATES_H

#include "command/compare/fit.h"

enum { MOST_CANDIDATES = 16 };

typedef struct {
    fit fits[MOST_CANDIDATES];
    size_t count, further; /* those that are kept, and those that had no room */
    size_t untried;        /* single slips that cost too much, or that no engine serves */
} candidates;

spinref_status candidates_find(candidates *found, const evidence *e);

typedef enum {
    BY_CHANCE,   /* there are none, or the noise lets most small changes fit */
    ONLY_FITTED, /* several fitted numbers do, and nothing else */
    AMONG_THEM   /* the cause very likely is */
} certainty;

certainty candidates_certainty(const candidates *found);

#endif
