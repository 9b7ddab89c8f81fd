/* What the identity checks share. Each computes both sides on its own, without fixed point, and rounds each
   correctly; they agree if they then read the same. See docs/identities.md. */
#ifndef SPINREF_COMMAND_CHECK_IDENTITY_H
#define SPINREF_COMMAND_CHECK_IDENTITY_H

#include "certify/values.h"

/* One identity at one horizon. */
typedef struct {
    context context;
    spinref_job *job;
    slong horizon;
    void *data;   /* the identity's own, from malloc */
    values sides; /* if it has any: the quantities 2i and 2i + 1 should be equal */
    cost cost;
} inquiry;

typedef struct {
    const char *name;
    slong least_horizon, usual_horizon;
    /* Changes a copy of the job into the one that the identity is about. `given` is the user's model. */
    spinref_status (*adapt)(spinref_job *job, const problem *given, spinref_result *result);
    /* Sets the inquiry's data and cost, and plans its sides. */
    spinref_status (*plan)(inquiry *q);
    /* Adds its rows to the result, once the sides are computed. */
    spinref_status (*report)(inquiry *q, spinref_result *result);
    /* Whether it applies to the user's job. If not, says why. */
    bool (*applies)(const spinref_job *job, const model *m, spinref_error *why);
    /* NULL, or changes the adapted job once more, where Peretto's state on the infinite chain is out of
     * reach.
     */
    spinref_status (*retreat)(spinref_job *job, const problem *given, spinref_result *result);
} identity;

extern const identity trace_identity, spectrum_identity, gamma_identity, fdt_identity;

/* For the identities of the transfer operator, which is built on a chain of independent spins. */
bool applies_to_chains(const spinref_job *job, const model *m, spinref_error *why);
spinref_status adapt_to_product_start(spinref_job *job, const problem *given, spinref_result *result);

/* Sets the inquiry's data to a copy of this. */
spinref_status inquiry_keep(inquiry *q, const void *data, size_t size);

/* Two sides that hug one tie agree, but to tell which way they round can take thousands of bits at low
   temperature. So sides that are not shown may have a shape for which a tie suffices. This rounds the pair
   that will be. */
spinref_status sides_round_worst(values *sides, slong first, slong count);

/* One row for the pairs from `first` on, which shows the worst of them. */
void report_pairs(spinref_result *result, const identity *of, slong horizon, const char *statement,
                  const values *sides, slong first, slong count);

/* A row without a `right` only informs. */
void report_exact(spinref_result *result, const identity *of, slong horizon, const char *statement,
                  const char *left, const char *right);

extern const result_layout check_layout;

/* spinref_check, with one weight spoilt if `corrupt` is set. */
spinref_status check_run(spinref_job *job, const char *name, bool corrupt, spinref_result **result);

#endif
