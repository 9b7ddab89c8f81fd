/* The ranges and labels of a panel. */
#ifndef SPINREF_COMMAND_PLOT_AXES_H
#define SPINREF_COMMAND_PLOT_AXES_H

#include "command/plot/figure.h"

typedef struct {
    double low, high;
} axis_range;

/* A solver that has blown up must not squeeze everything else into a line. */
bool is_in_sight(const point *p, const figure *f, panel_kind panel);

/* Returns the range of y. */
axis_range set_axes(text *script, const figure *f, panel_kind panel);

#endif
