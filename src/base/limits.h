/* Every size has a limit, so that absurd input is refused before it costs anything. See docs/limits.md. */
#ifndef SPINREF_BASE_LIMITS_H
#define SPINREF_BASE_LIMITS_H

enum {
    LIMIT_NUMBER_LENGTH = 2000, /* characters in one number of a model */
    LIMIT_EXPONENT = 1000,      /* its decimal exponent */
    LIMIT_UNIT_BITS = 1 << 14,  /* the common denominator of all bonds and fields */
    LIMIT_DISORDER_VALUES = 4096,
    LIMIT_NEIGHBOURS = 1000,    /* of a site of a tree */
    LIMIT_TREE_WORDS = 1 << 23, /* in the list of the ways in which such a site can look */
    LIMIT_SITES = 1000000,
    LIMIT_SITES_FOR_LENGTH = 200, /* of a sample in equilibrium, where xi needs every pair of sites */
    LIMIT_SITES_AT_ONCE = 24,     /* where a vector holds the states of them all */
    LIMIT_OBSERVATIONS = 100000,
    LIMIT_DRIVE = 100000, /* values in its list */
    LIMIT_TIME = 1000000,
    LIMIT_TIME_STEP = 1000000, /* in continuous time */
    LIMIT_DISTANCE = 1000000,
    LIMIT_DISTANCES = 100000,
    LIMIT_DIGITS = 100000,
    LIMIT_SERIES_ORDER = 10000,
    LIMIT_THREADS = 1024,
    LIMIT_PRECISION = 1 << 26,  /* bits */
    LIMIT_EXACT_BITS = 1 << 26, /* one exact numerator, with all its coefficients if it is a polynomial */
    LIMIT_DEGREE = 100000,
    LIMIT_ROWS = 100000000,
    LIMIT_RING = 1 << 30,        /* sites in one simulated replica */
    LIMIT_CHECK_ROWS = 20000000, /* values in one identity, or in the messages of `cavity` */
    LIMIT_DAYS = 365             /* estimated time on one core */
};

#define LIMIT_SPINS 1000000000000000L /* in a simulation, at one time */

/* Files that are read. See docs/input-files.md. */
enum {
    LIMIT_CERTIFICATE_MIB = 16384,
    LIMIT_FILE_MIB = 1024, /* result and sample files */
    LIMIT_LINE_MIB = 64,   /* one line of a table */
    LIMIT_JSON_STRING_MIB = 256,
    LIMIT_JSON_DEPTH = 16,
    LIMIT_JSON_MEMBERS = 64,      /* of one row */
    LIMIT_ARRAYS = 1000000,       /* named in one file */
    LIMIT_ARRAYS_READ = 4096,     /* of those */
    LIMIT_TITLE_LINES = 1000,     /* above the first row of a table, comments aside */
    LIMIT_CELL_LENGTH = 1000000,  /* characters in one number of a result */
    LIMIT_EXPONENT_DIGITS = 5000, /* in its exponent */
    LIMIT_INDEX = 100000000       /* a site, distance or time in a file */
};

#endif
