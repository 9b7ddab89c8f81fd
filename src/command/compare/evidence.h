/* The user's values in doubles, each with the room that the test and the file's digits leave it. */
#ifndef SPINREF_COMMAND_COMPARE_EVIDENCE_H
#define SPINREF_COMMAND_COMPARE_EVIDENCE_H

#include "command/compare/findings.h"
#include "result/rounding.h"

typedef struct {
    row_key key;
    double value;
    double allowed;       /* the greatest distance from it at which a reference lets it pass */
    double sigma;         /* its standard error, with that of rare events; 0 if it is no estimate */
    double unit;          /* what the file's rounding may have cost it */
    double error, radius; /* its distance from the certificate's value, and the radius of that */
    double relative;      /* the error over that value, which may be too small for a double */
    bool has_reference, failed, is_above;
} datum;

/* The values of one observable, by time. */
typedef struct {
    const datum *begin, *end;
    size_t referenced, failed;
    /* Too many mistakes give such values, so they point to none. */
    bool is_blank;    /* some fail, and all those may be 0 */
    bool is_constant; /* there are several, all equal */
} series;

typedef struct {
    const comparison *comparison;
    datum *data;
    size_t count;
    series of[OBS_COUNT];
    resolution resolutions[OBS_COUNT];
    slong tmin, tmax; /* of the values that have a reference */
    slong departs;    /* the first time that fails */
    double sharpness; /* the greatest of any failure */
} evidence;

/* Free `data` with free, even if this fails. */
spinref_status evidence_gather(evidence *e, const comparison *c);

static inline int32_t datum_time(const datum *d)
{
    return FLINT_MAX(d->key.t, d->key.s);
}

bool datum_may_be_zero(const datum *d);

/* The error over the room in which a prediction of this radius would fit: how unlikely that is by chance. */
double datum_sharpness(const evidence *e, const datum *d, double radius);

/* Adds the names of a set of observables, whose bits are their numbers, such as "m, C and G". */
void text_add_observables(text *t, unsigned set);

#endif
