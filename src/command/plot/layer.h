/* The points that a certificate or a file gives to each panel. See docs/plot.md. */
#ifndef SPINREF_COMMAND_PLOT_LAYER_H
#define SPINREF_COMMAND_PLOT_LAYER_H

#include "result/reference.h"

typedef struct {
    double x, y, error;
} point;

/* The certificate, or one of the user's files. Start from {0}. */
typedef struct {
    const char *label;
    bool has_errors;
    text points[PANEL_DIGITS]; /* of point, by panel */
    text digits[OBS_COUNT];    /* the last panel has points for each observable */
} plot_layer;

/* The rows that are drawn. */
typedef struct {
    const reference *reference;
    slong site, distance;
} plot_view;

/* These return false when out of memory. */
bool layer_from_certificate(plot_layer *layer, const plot_view *view);
bool layer_from_user_values(plot_layer *layer, const plot_view *view, const user_values *list);
void layer_clear(plot_layer *layer);

/* Whether the layer has something to draw in the panel. */
bool layer_shows(const plot_layer *layer, panel_kind panel);

static inline size_t point_count(const text *points)
{
    return points->length / sizeof(point);
}

static inline const point *point_at(const text *points, size_t index)
{
    return (const point *)(const void *)points->data + index;
}

#endif
