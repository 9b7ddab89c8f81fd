/* The name that a mistyped word most likely means. All inline, since the command line needs it too, and sees
   none of the library's inner symbols. */
#ifndef SPINREF_BASE_NEAREST_H
#define SPINREF_BASE_NEAREST_H

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 40 };

typedef struct {
    const char *word;
    size_t length;
    int distance;
    char hint[LONGEST_WORD + 32]; /* such as "; did you mean --tmax?", or empty while no name is near */
} nearest;

static inline nearest nearest_to(const char *word, size_t length)
{
    return (nearest){word, length, LONGEST_WORD, ""};
}

/* Whatever the case and the locale. */
static inline bool same_letter(char a, char b)
{
    return a == b || ((a | 0x20) == (b | 0x20) && (a | 0x20) >= 'a' && (a | 0x20) <= 'z');
}

static inline int least_of(int a, int b)
{
    return a < b ? a : b;
}

/* Counts letters that are added, dropped, changed, or swapped with the next. */
static inline int edit_distance(const char *a, int m, const char *b, int n)
{
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            d[i][j] = !i || !j ? i + j
                               : least_of(least_of(d[i - 1][j], d[i][j - 1]) + 1,
                                          d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                d[i][j] = least_of(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

/* A name is near if at most a third of its letters are off, or if the word is three or more of its first
   letters. The hint writes `prefix` before it. */
static inline void nearest_consider(nearest *best, const char *prefix, const char *name, size_t length)
{
    if (best->length > LONGEST_WORD || length > LONGEST_WORD)
        return;
    const int given = (int)best->length, whole = (int)length;
    int distance = edit_distance(best->word, given, name, whole);
    if (given >= 3 && given < whole && !edit_distance(best->word, given, name, given))
        distance = 1;
    if (3 * distance <= (given > whole ? given : whole) && distance < best->distance) {
        best->distance = distance;
        snprintf(best->hint, sizeof best->hint, "; did you mean %.2s%.*s?", prefix, whole, name);
    }
}

#endif
