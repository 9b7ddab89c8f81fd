/* The times in a result file, which in continuous time may be real times or numbers of steps. A first pass
   over the file only hears them, then their unit is settled, and a second pass matches them to the
   certificate's steps. See "Continuous time" in docs/input-files.md. */
#ifndef SPINREF_IO_READ_TIME_LABELS_H
#define SPINREF_IO_READ_TIME_LABELS_H

#include "io/read/source.h"
#include "result/user_values.h"

/* The first two are in the order of the choices of --time-unit. */
typedef enum { TIMES_IN_STEPS, TIMES_ARE_REAL, TIMES_UNSTATED } time_unit;

enum { NO_STEP = -1 };

/* Start from the grid alone, and `named` TIMES_UNSTATED. */
typedef struct {
    time_grid grid;
    time_unit named; /* by the name of the column */

    bool has_labels, has_fractions; /* as heard */
    double last;

    double length;     /* the real time for which the label 1 stands; 0 until that is settled */
    const char *doubt; /* why, if that was a guess */
    bool are_real;

    bool matches_later; /* than the start */
    size_t unmatched;
    double first_unmatched;
} time_labels;

/* The step of a cell. NO_STEP if it lies between two, in the first pass, and after a complaint. */
int32_t time_labels_step(time_labels *labels, const char *cell, source *in, size_t line);

/* `given` is --time-unit, and `own_step` that of a file which spinref wrote, or 0. */
void time_labels_settle(time_labels *labels, time_unit given, double own_step, source *in);

/* Adds to the form how they were read, and warns of a guess and of what was not matched. */
void time_labels_account(const time_labels *labels, text *form, source *in);

#endif
