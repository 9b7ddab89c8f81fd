/* Lays a figure out in gnuplot's language. */
#include "command/plot/script.h"

#include <math.h>

#include "command/plot/axes.h"
#include "command/plot/gnuplot.h"
#include "model/dynamics.h"

enum {
    PANEL_WIDTH = 520,
    PANEL_HEIGHT = 360,
    KEY_LINE_HEIGHT = 16,
    MOST_KEY_LINES = 16,
    TITLE_HEIGHT = 30,
    MANY_TIMES = 40,    /* get small marks */
    MANY_POINTS = 300,  /* are drawn as dots */
    MOST_POINTS = 20000 /* are drawn at all, of one layer in one panel */
};

/* From Okabe and Ito's palette, which the colour-blind can tell apart. The first is the certificate's. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#000000", "#cc79a7",
                                      "#009e73", "#e69f00", "#56b4e9"};
enum { COLOUR_COUNT = sizeof colours / sizeof *colours };

/* gnuplot's point types. */
enum { PLUS = 1, CROSS, STAR, SQUARE, CIRCLE = 6, DISC, TRIANGLE, WEDGE = 10, DIAMOND = 12 };
static const int observable_marks[OBS_COUNT] = {CIRCLE, SQUARE, TRIANGLE, WEDGE, DIAMOND, PLUS, CROSS, STAR};
static const int file_marks[] = {CROSS, PLUS, SQUARE, TRIANGLE, DIAMOND, WEDGE, STAR};

/* A panel's data blocks are written before its plot command, which grows beside them. */
typedef struct {
    const figure *figure;
    panel_kind panel;
    axis_range y;
    text *script;
    text bands, command; /* the bands lie under all else */
    int blocks;
} drawing;

static double time_of_curve(const drawing *d, int steps)
{
    return steps * view_step(&d->figure->view);
}

static void add_row(drawing *d, const point *p)
{
    const bool is_error = d->panel == PANEL_ERROR;
    gnuplot_add_number(d->script, p->x);
    gnuplot_add_number(d->script, is_error ? fmin(fmax(p->y, d->y.low), d->y.high) : p->y);
    gnuplot_add_number(d->script, is_error ? fmin(fmax(p->error, d->y.low), d->y.high) : fmin(p->error, 1));
    gnuplot_add_number(d->script, time_of_curve(d, p->curve / 2));
    text_add(d->script, "\n");
}

/* Writes a data block, with a blank line between curves. Returns its number, or -1 if nothing is in sight. */
static int add_block(drawing *d, const item_list *points)
{
    const size_t count = points->count;
    const point *last = NULL;
    text_format(d->script, "$points%d << END\n", d->blocks);
    /* Steps of the golden ratio thin a series out without favouring even or odd times. */
    for (size_t i = 0; i < count; i++) {
        const point *p = point_at(points, i);
        if (fmod((double)i * 0.6180339887498949, 1) * (double)count >= MOST_POINTS ||
            !is_in_sight(p, d->figure, d->panel))
            continue;
        text_add(d->script, last && last->curve != p->curve ? "\n" : "");
        add_row(d, p);
        last = p;
    }
    text_add(d->script, "END\n");
    return last ? d->blocks++ : -1;
}

static void add_title(drawing *d, const char *label)
{
    text_add(&d->command, " title ");
    gnuplot_add_string(&d->command, label);
    text_add(&d->command, " noenhanced");
}

/* Points of one s, or of one t, are joined and share a colour, which a bar beside the panel explains. */
static void draw_curves(drawing *d, const item_list *points, int block, bool many)
{
    const int first = point_at(points, 0)->curve / 2;
    const int last = FLINT_MAX(point_at(points, points->count - 1)->curve / 2, first + 1);
    text_add(d->script, "set colorbox\nset cbrange [");
    gnuplot_add_number(d->script, time_of_curve(d, first));
    text_add(d->script, " :");
    gnuplot_add_number(d->script, time_of_curve(d, last));
    text_format(d->script, "]\nset cbtics %s\nset cblabel '%s' norotate offset 1\n",
                last - first < 8 && !view_is_continuous(&d->figure->view) ? "1" : "auto",
                d->panel == PANEL_AGEING ? "s" : "t");
    text_format(&d->command,
                ", $points%d using 1:2:4 with linespoints palette pointtype %d pointsize %s notitle", block,
                many ? DISC : CIRCLE, many ? "0.3" : "1.3");
    text_format(&d->command, ", NaN with points linecolor rgb '%s' pointtype %d pointsize 1.3", colours[0],
                CIRCLE);
}

static void draw_values(drawing *d, size_t index)
{
    const plot_layer *layer = d->figure->layers + index;
    const item_list *points = layer->series[d->panel];
    const int block = add_block(d, points);
    if (block < 0)
        return;
    const bool many = points->count > MANY_POINTS;
    const char *colour = colours[index ? 1 + (index - 1) % (COLOUR_COUNT - 1) : 0];
    const int mark = many    ? DISC
                     : index ? file_marks[(index - 1) % (sizeof file_marks / sizeof *file_marks)]
                             : CIRCLE;
    const char *size = many ? (layer->has_errors ? "0.15" : "0.4") : index ? "0.8" : "1.3";
    if (!index && (d->panel == PANEL_AGEING || d->panel == PANEL_RESPONSE))
        draw_curves(d, points, block, many);
    else
        text_format(&d->command,
                    ", $points%d using 1:2 with points linecolor rgb '%s' pointtype %d pointsize %s", block,
                    colour, mark, size);
    add_title(d, layer->label);
    /* gnuplot's own error bars blank out the certified point beneath them. */
    if (layer->has_errors && !many && d->panel != PANEL_RESPONSE)
        text_format(&d->command,
                    ", $points%d using 1:($2-$3):(0):(2*$3) with vectors nohead linecolor rgb '%s' notitle",
                    block, colour);
}

static void draw_accuracy(drawing *d, const plot_layer *layer, observable o, const char *colour)
{
    const item_list *points = layer->series[d->panel] + o;
    const int block = add_block(d, points);
    if (block < 0)
        return;
    if (d->panel == PANEL_ERROR)
        text_format(
            &d->bands,
            ", $points%d using 1:3 with filledcurves x1 fillstyle transparent solid 0.04 noborder "
            "linecolor rgb '%s' notitle, '' using 1:3 with lines dashtype 2 linecolor rgb '%s' notitle",
            block, colour, colour);
    text_format(
        &d->command,
        ", $points%d using 1:2 with linespoints linewidth 1.5 linecolor rgb '%s' pointtype %d pointsize %s",
        block, colour, observable_marks[o], points->count > MANY_TIMES ? "0.4" : "0.9");
    text label = {0};
    text_format(&label, "%s: %s", observable_names[o], layer->label);
    add_title(d, text_string(&label));
    d->command.failed |= label.failed;
    text_clear(&label);
}

static bool has_equilibrium(const model *m)
{
    return model_is_continuous(m) ? dynamics_has(m, SYMMETRIC_BONDS | CONSTANT_IN_TIME)
                                  : dynamics_has(m, DETAILED_BALANCE);
}

static void draw_panel(text *script, const figure *f, panel_kind panel)
{
    drawing d = {.figure = f, .panel = panel, .y = set_axes(script, f, panel), .script = script};
    text_add(script, "unset colorbox\n");
    if (panel == PANEL_RESPONSE && f->view.distance == 0 && has_equilibrium(&f->view.reference->model))
        text_add(&d.command, ", 1 - x linecolor rgb '#808080' dashtype 2 title 'equilibrium'");
    /* Each observable of each file has its colour, the same in both panels that part them. */
    size_t curves = 0;
    for (size_t i = 0; i < f->layer_count; i++) {
        if (panel_shows_values(panel))
            draw_values(&d, i);
        for (observable o = 0; !panel_shows_values(panel) && o < OBS_COUNT; o++)
            if (f->layers[i].series[PANEL_ERROR][o].count)
                draw_accuracy(&d, f->layers + i, o, colours[++curves % COLOUR_COUNT]);
    }
    text_format(script, "plot NaN notitle%s%s\n", text_string(&d.bands), text_string(&d.command));
    script->failed |= d.bands.failed || d.command.failed;
    text_clear(&d.bands);
    text_clear(&d.command);
}

/* Every panel leaves the same room above it, so that they line up. A long key has two columns. */
static int key_lines(const figure *f)
{
    int most = 1;
    for (int i = 0; i < f->panel_count; i++) {
        panel_kind panel = f->panels[i];
        int entries = panel == PANEL_RESPONSE;
        for (const plot_layer *layer = f->layers; layer < f->layers + f->layer_count; layer++)
            for (int o = 0; o < OBS_COUNT; o++)
                entries += layer->series[panel][o].count > 0;
        most = FLINT_MAX(most, entries > 4 ? (entries + 1) / 2 : entries);
    }
    return FLINT_MIN(most, MOST_KEY_LINES);
}

/* The size is in pixels, which PDF has at 100 to the inch. */
static void set_terminal(text *script, picture_format format, int width, int height)
{
    if (format == PICTURE_PDF)
        text_format(script, "set terminal pdfcairo size %d.%02d,%d.%02d font 'sans,13' pointscale 0.7",
                    width / 100, width % 100, height / 100, height % 100);
    else if (format == PICTURE_PNG)
        text_format(script, "set terminal pngcairo size %d,%d font 'sans,10'", width, height);
    else
        text_format(script, "set terminal svg size %d,%d font 'sans,13'", width, height);
    text_add(script, " noenhanced background '#ffffff'\n");
}

void figure_script(text *script, const figure *f)
{
    int rows = f->panel_count > 3 ? 2 : 1, columns = (f->panel_count + rows - 1) / rows;
    int lines = key_lines(f), height = rows * (PANEL_HEIGHT + lines * KEY_LINE_HEIGHT);
    text_add(script, "set encoding utf8\n");
    set_terminal(script, f->format, columns * PANEL_WIDTH, height + (f->title ? TITLE_HEIGHT : 0));
    text_format(script,
                "set tmargin %d\n"
                "set key at graph 0, 1.02 left bottom vertical maxrows %d Left reverse samplen 1.5\n"
                "set grid linetype 1 linecolor rgb '#ececec'\n"
                "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#c2df23')\n"
                "set clip two\n"
                "set multiplot layout %d,%d",
                lines + 1, lines, rows, columns);
    if (f->title) {
        text_add(script, " title ");
        gnuplot_add_string(script, f->title);
        text_add(script, " . \"\\n \" noenhanced"); /* a blank line keeps it off the keys */
    }
    text_add(script, "\n");
    for (int i = 0; i < f->panel_count; i++)
        draw_panel(script, f, f->panels[i]);
    text_add(script, "unset multiplot\nunset output\n");
}
