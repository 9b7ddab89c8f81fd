/* The inverse temperature, exactly, and x = exp(-2 beta u). */
#ifndef SPINREF_MODEL_TEMPERATURE_H
#define SPINREF_MODEL_TEMPERATURE_H

#include "base/flint.h"
#include "base/job.h"

typedef enum {
    BETA_RATIONAL,  /* beta = factor, possibly 0 */
    BETA_LOGARITHM, /* beta = factor * log(base), with factor > 0 and base > 1 */
    BETA_INFINITE,  /* T = 0 */
    BETA_SYMBOLIC   /* x is a variable */
} beta_form;

typedef struct {
    beta_form form;
    fmpq_t factor, base;
} temperature;

void temperature_init(temperature *t);
void temperature_clear(temperature *t);
void temperature_set(temperature *t, const temperature *source);
spinref_status temperature_parse(temperature *t, spinref_job *job);

/* From whichever of the two flags the job has. */
spinref_status temperature_read(temperature *t, spinref_job *job, const char *direct, const char *inverse);

/* As written: log(4) is not 2*log(2). */
static inline bool temperature_equal(const temperature *a, const temperature *b)
{
    return a->form == b->form && fmpq_equal(a->factor, b->factor) && fmpq_equal(a->base, b->base);
}

static inline bool beta_is_zero(const temperature *t)
{
    return t->form == BETA_RATIONAL && fmpq_is_zero(t->factor);
}

/* For a rational or logarithmic beta. */
void beta_ball(arb_t beta, const temperature *t, slong precision);

/* If x is rational, writes it as root^power, since it may be too long to write out, and returns true. */
bool x_as_power(fmpq_t root, fmpz_t power, const temperature *t, const fmpq_t unit);
bool x_is_rational(const temperature *t, const fmpq_t unit);

/* Refuses an irrational x, and names a nearby beta that would do. */
spinref_status require_rational_x(const temperature *t, const fmpq_t unit, spinref_error *error);

#endif
