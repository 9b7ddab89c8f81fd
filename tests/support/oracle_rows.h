/* The oracle's values as rows of a result. */
#ifndef SPINREF_TESTS_ORACLE_ROWS_H
#define SPINREF_TESTS_ORACLE_ROWS_H

#include "support/oracle.h"
#include "support/solving.h"

/* For m, C, Cc, TG, X or Z on a ring or graph of so many sites. False if the value is undefined. */
bool oracle_row(fmpq_t out, const oracle_values *v, slong sites, row_key key);

/* The same in continuous time. A value is then good to half of ORACLE_BITS, and one that is 0 is exact. */
bool oracle_continuous_row(fmpq_t out, const oracle_values *v, slong sites, row_key key);

/* Under --exact each fraction must be the oracle's. Otherwise each row must hold it within its radius. */
void assert_rows_are_the_oracles(const spinref_result *result, const oracle_values *v, slong sites);

#endif
