/* The points that a certificate or a file gives to each panel. See docs/plot.md. */
#ifndef SPINREF_COMMAND_PLOT_LAYER_H
#define SPINREF_COMMAND_PLOT_LAYER_H

#include "base/item_list.h"
#include "result/judge.h"

typedef struct {
    double x, y;
    double error;  /* a standard error; in the error panel, the greatest y that passes */
    int32_t curve; /* twice the s of `ageing` or the t of `response`, in steps, plus the sublattice */
} point;

/* The certificate, or one of the user's files. Start from {0}. */
typedef struct {
    const char *label;
    bool has_errors;
    item_list series[PANEL_COUNT][OBS_COUNT]; /* of point; a panel of values has only the first */
} plot_layer;

/* The rows that are drawn. */
typedef struct {
    const reference *reference;
    slong site, distance; /* the site is NO_SITE for an average */
} plot_view;

/* The real time of one step. */
static inline double view_step(const plot_view *view)
{
    return fmpq_get_d(view->reference->model.time_step);
}

static inline bool view_is_continuous(const plot_view *view)
{
    return model_is_continuous(&view->reference->model);
}

/* These return false when out of memory. */
bool layer_from_certificate(plot_layer *layer, const plot_view *view);
bool layer_from_user_values(plot_layer *layer, const plot_view *view, const user_values *list,
                            const criterion *test);
void layer_clear(plot_layer *layer);

/* Whether the layer has something to draw in the panel. */
bool layer_shows(const plot_layer *layer, panel_kind panel);

/* The other panels show how far a file is from the certificate, for each observable. */
static inline bool panel_shows_values(panel_kind panel)
{
    return panel < PANEL_ERROR;
}

static inline const point *point_at(const item_list *points, size_t index)
{
    return (const point *)points->items + index;
}

#endif
