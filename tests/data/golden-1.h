/* Certified values, for C99 or C++17 and later, from

   spinref solve --beta '1/2' --m0 '1/2' --tmax '1' --format c
*/
#ifndef SPINREF_GOLDEN_26FCE5012F616C0F
#define SPINREF_GOLDEN_26FCE5012F616C0F

#ifndef SPINREF_GOLDEN_VERSION
#define SPINREF_GOLDEN_VERSION 1
#include <math.h>
#include <stddef.h>
#include <string.h>

#ifdef __GNUC__
#define SPINREF_GOLDEN_STATIC static __attribute__((unused))
#else
#define SPINREF_GOLDEN_STATIC static
#endif

typedef struct {
    const char *observable;
    int site, r, t, s;   /* site is -1 in a disorder average; m and xi have r = 0 and s = t */
    double value;        /* the nearest double, or NAN if there is no value */
    double below, above; /* below <= true value <= above */
    const char *flag;    /* "", "underflow", "overflow" or "undecided" */
    const char *decimal, *radius, *exact;
} spinref_golden_row;

#define SPINREF_GOLDEN_COUNT(rows) (sizeof(rows) / sizeof((rows)[0]))

/* NULL if there is no such row. */
SPINREF_GOLDEN_STATIC const spinref_golden_row *spinref_golden_find(
    const spinref_golden_row *rows, size_t count, const char *observable, int site, int r, int t, int s)
{
    for (; count > 0; count--, rows++)
        if (rows->site == site && rows->r == r && rows->t == t && rows->s == s &&
            strcmp(rows->observable, observable) == 0)
            return rows;
    return NULL;
}
#elif SPINREF_GOLDEN_VERSION != 1
#error "golden headers of different versions cannot be mixed"
#endif

/* Define this before the #include to give the array another name. */
#ifndef SPINREF_GOLDEN_NAME
#define SPINREF_GOLDEN_NAME spinref_golden
#endif

#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Woverlength-strings"
#endif
SPINREF_GOLDEN_STATIC const spinref_golden_row SPINREF_GOLDEN_NAME[] = {
    {"m", -1, 0, 0, 0, 0x1.0000000000000p-1, 0x1.0000000000000p-1, 0x1.0000000000000p-1, "", "5.00000000000000000000000000000e-1", "0", ""},
    {"C", -1, 0, 0, 0, 0x1.0000000000000p+0, 0x1.0000000000000p+0, 0x1.0000000000000p+0, "", "1.00000000000000000000000000000e0", "0", ""},
    {"m", -1, 0, 1, 1, 0x1.85efab514f394p-2, 0x1.85efab514f394p-2, 0x1.85efab514f395p-2, "", "3.80797077977882444059729141302e-1", "5e-31", ""},
    {"C", -1, 0, 1, 0, 0x1.85efab514f394p-3, 0x1.85efab514f394p-3, 0x1.85efab514f395p-3, "", "1.90398538988941222029864570651e-1", "5e-31", ""},
    {"G", -1, 0, 1, 0, 0x1.46644c4dfd3d5p-2, 0x1.46644c4dfd3d5p-2, 0x1.46644c4dfd3d6p-2, "", "3.18741981754383146685780230951e-1", "5e-31", ""},
    {"TG", -1, 0, 1, 0, 0x1.46644c4dfd3d5p-1, 0x1.46644c4dfd3d5p-1, 0x1.46644c4dfd3d6p-1, "", "6.37483963508766293371560461901e-1", "5e-31", ""},
    {"C", -1, 0, 1, 1, 0x1.0000000000000p+0, 0x1.0000000000000p+0, 0x1.0000000000000p+0, "", "1.00000000000000000000000000000e0", "0", ""},
};
#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

#undef SPINREF_GOLDEN_NAME
#endif
