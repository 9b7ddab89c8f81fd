/* A figure, and the script that draws it. */
#ifndef SPINREF_COMMAND_PLOT_SCRIPT_H
#define SPINREF_COMMAND_PLOT_SCRIPT_H

#include "command/plot/layer.h"

typedef struct {
    plot_view view;
    plot_layer *layers; /* the certificate's is the first */
    size_t layer_count;
    panel_kind panels[PANEL_COUNT];
    int panel_count;
    const char *title;
    bool is_png;
} figure;

void figure_script(text *script, const figure *f);

#endif
