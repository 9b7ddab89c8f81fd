/* All that a picture shows. */
#ifndef SPINREF_COMMAND_PLOT_FIGURE_H
#define SPINREF_COMMAND_PLOT_FIGURE_H

#include "command/plot/layer.h"

/* In the order of the choices of --format. */
typedef enum { PICTURE_SVG, PICTURE_PNG, PICTURE_PDF } picture_format;

typedef struct {
    plot_view view;
    plot_layer *layers; /* the certificate's is the first */
    size_t layer_count;
    panel_kind panels[PANEL_COUNT];
    int panel_count;
    const char *title;
    picture_format format;
} figure;

#endif
