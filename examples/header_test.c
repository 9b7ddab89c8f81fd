/* Tests a solver against a header from `spinref solve --format c`. It needs nothing else of spinref.

       cc header_test.c -lm -o header_test && ./header_test [BETA]

   The header is for beta = 1/2, so any other BETA shows a failure. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "golden/biased-start.h"

/* The solver under test: m(t) of the uniform chain with J = 1 and no field. */
static double magnetisation(double beta, double m0, int t)
{
    double m = m0;
    for (int step = 0; step < t; step++)
        m *= tanh(2 * beta);
    return m;
}

int main(int argc, char **argv)
{
    const double beta = argc > 1 ? strtod(argv[1], NULL) : 0.5, tolerated_ulps = 8;
    int tested = 0, failed = 0;
    for (size_t i = 0; i < SPINREF_GOLDEN_COUNT(spinref_golden); i++) {
        const spinref_golden_row *row = &spinref_golden[i];
        if (strcmp(row->observable, "m") != 0)
            continue;
        double mine = magnetisation(beta, 0.5, row->t);
        /* Measured from the enclosure, so that a header made with --tolerance serves too. */
        double outside = mine < row->below ? row->below - mine : mine <= row->above ? 0 : mine - row->above;
        double ulps = outside / (nextafter(fabs(row->value), HUGE_VAL) - fabs(row->value));
        int passed = ulps <= tolerated_ulps; /* which a NaN is not */
        printf("%s m(%d) = %.17g is %g ulps from %s\n", passed ? "ok    " : "FAILED", row->t, mine, ulps,
               row->decimal);
        tested++;
        failed += !passed;
    }
    return tested > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
