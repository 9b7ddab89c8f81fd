/* Every size has a limit, so that absurd input is refused before it costs anything. See docs/limits.md. */
#ifndef SPINREF_BASE_LIMITS_H
#define SPINREF_BASE_LIMITS_H

enum {
    LIMIT_NUMBER_LENGTH = 2000, /* characters in one number of a model */
    LIMIT_EXPONENT = 1000,      /* its decimal exponent */
    LIMIT_UNIT_BITS = 1 << 14,  /* the common denominator of all bonds and fields */
    LIMIT_DISORDER_VALUES = 4096,
    LIMIT_SITES = 1000000,
    LIMIT_TIME = 1000000,
    LIMIT_DISTANCE = 1000000,
    LIMIT_DISTANCES = 100000,
    LIMIT_DIGITS = 100000,
    LIMIT_SERIES_ORDER = 10000,
    LIMIT_THREADS = 1024,
    LIMIT_PRECISION = 1 << 26,  /* bits */
    LIMIT_EXACT_BITS = 1 << 26, /* one exact numerator, with all its coefficients if it is a polynomial */
    LIMIT_DEGREE = 100000,
    LIMIT_ROWS = 100000000,
    LIMIT_DAYS = 365 /* estimated time on one core */
};

#endif
