/* cmocka, and jobs written as command lines. */
#ifndef SPINREF_TESTS_TESTING_H
#define SPINREF_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/flint.h"
#include "base/job.h"

/* A job from flags such as "--fields 1/2,-1/2 --exact". */
spinref_job *job_from(const char *format, ...) PRINTF_LIKE(1);

/* Fails the test, with the job's message, unless the status is SPINREF_OK. */
void assert_done(spinref_status status, const spinref_job *job);

/* Fails the test unless the status is SPINREF_BAD_INPUT and the job's message holds `words`. */
void assert_refused(spinref_status status, const spinref_job *job, const char *words);

/* Each case has flags to add to the common ones, and a part of the refusal. */
void assert_solve_refuses(const char *common, const char *const cases[][2], size_t count);

/* A seeded stream of numbers from 0 to bound - 1. */
slong random_below(uint64_t *state, slong bound);

#define PICK(list, seed) (list)[random_below(seed, sizeof(list) / sizeof *(list))]

/* The rounds of a property test: `usual` times SPINREF_TEST_MULTIPLIER, rounded up. Fails the test unless
   that is from 1 to below 2^40. */
slong rounds(slong usual);

#endif
