/* One run of one engine, in the arithmetic that suits it and the domain best. */
#ifndef SPINREF_EVALUATE_COMPUTATION_H
#define SPINREF_EVALUATE_COMPUTATION_H

#include "evaluate/cold.h"
#include "evaluate/cost.h"

typedef struct {
    const context *context; /* in which the engine runs: the given one, or `own` */
    const row_key *keys;
    slong count;
    enum { BY_DOMAIN, BY_FIXED_POINT, BY_RESIDUES, BY_LIFTING, BY_ITSELF, TO_A_RADIUS } arithmetic;
    slong bits;        /* of fixed point */
    slong wanted_bits; /* as an errand has them */
    bool is_cold;
    cold_pass cold;
    enclosure *terms;
    double products;
    cost cost;
    struct {
        context context;
        domain domain;
        team team;
    } own;
} computation;

/* For the context's engine, and keys as in an errand. It borrows them and the context, and must not be moved.
   Clear it either way; one of zeros may be cleared too. */
spinref_status computation_init(computation *c, const context *S, accuracy a, const row_key *keys,
                                slong count);
void computation_clear(computation *c);

/* Sets one value of that context's domain for each key. */
spinref_status computation_run(const computation *c, void *values);

#endif
