/* Lays a figure out in gnuplot's language. */
#include "command/plot/script.h"

#include <math.h>

#include "command/plot/gnuplot.h"

enum {
    PANEL_WIDTH = 520,
    PANEL_HEIGHT = 360,
    KEY_LINE_HEIGHT = 16,
    MOST_KEY_LINES = 16,
    TITLE_HEIGHT = 30,
    MANY_POINTS = 300,  /* are drawn as dots */
    MOST_POINTS = 20000 /* are drawn at all, of one layer in one panel */
};

/* From Okabe and Ito's palette, which the colour-blind can tell apart. The first is the certificate's. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
enum { FILE_COLOURS = sizeof colours / sizeof *colours - 1 };

/* gnuplot's point types. */
enum { PLUS = 1, CROSS = 2, CIRCLE = 6, DISC = 7 };
static const int observable_marks[OBS_COUNT] = {CIRCLE, 4, 8, 10, 12, PLUS, CROSS};

/* A panel's data blocks are written before its plot command, which grows beside them. */
typedef struct {
    text *script;
    text command;
    int blocks;
} drawing;

typedef struct {
    double low, high;
} extent;

/* A solver that has blown up must not squeeze everything else into a line. */
static bool is_in_sight(const point *p, const figure *f, panel_kind panel)
{
    double spin = 1.5, response = 2.0 * (double)f->view.reference->request.tmax + 2;
    if (panel == PANEL_RESPONSE)
        return fabs(p->x) <= spin && fabs(p->y) <= response;
    return panel == PANEL_DIGITS || fabs(p->y) <= spin;
}

static void widen(extent *x, extent *y, const text *points, const figure *f, panel_kind panel)
{
    for (size_t i = 0; i < point_count(points); i++) {
        const point *p = point_at(points, i);
        if (is_in_sight(p, f, panel)) {
            *x = (extent){fmin(x->low, p->x), fmax(x->high, p->x)};
            *y = (extent){fmin(y->low, p->y - fmin(p->error, 1)), fmax(y->high, p->y + fmin(p->error, 1))};
        }
    }
}

static void set_range(text *script, char axis, extent e, bool logarithmic)
{
    if (e.low > e.high)
        e = (extent){1, 1};
    double width = e.high - e.low, size = fmax(fabs(e.low), fabs(e.high));
    double margin = width > 1e-6 * size && size > 1e-290 ? width / 20 : size > 1e-290 ? size / 10 : 1;
    double factor = 1.01 * pow(e.high / e.low, 0.03);
    text_format(script, "set %crange [", axis);
    gnuplot_add_number(script, logarithmic ? e.low / factor : e.low - margin);
    text_add(script, " :");
    gnuplot_add_number(script, logarithmic ? e.high * factor : e.high + margin);
    text_add(script, "]\n");
}

static void set_axes(text *script, const figure *f, panel_kind panel)
{
    static const char *const x_labels[] = {"t", "t", "t / s", "C(t, s)", "t"};
    static const char *const y_labels[] = {"m(t)", "C(t, 0)", "C(t, s)", "TG(t, s+1) + TG(t, s+3) + ...",
                                           "correct digits, worst row"};
    extent x = {HUGE_VAL, -HUGE_VAL}, y = x;
    for (size_t i = 0; i < f->layer_count; i++)
        for (int o = 0; o < (panel == PANEL_DIGITS ? OBS_COUNT : 1); o++)
            widen(&x, &y, panel == PANEL_DIGITS ? f->layers[i].digits + o : f->layers[i].points + panel, f,
                  panel);
    if (panel == PANEL_DIGITS || panel == PANEL_RESPONSE)
        y.low = fmin(y.low, 0);
    if (panel == PANEL_RESPONSE && f->view.distance == 0)
        x.high = 1;
    bool logarithmic = panel == PANEL_AGEING && x.high > 20;
    bool few_times = panel != PANEL_AGEING && panel != PANEL_RESPONSE && x.high - x.low < 8;
    text_format(script, "%sset logscale x\nset xtics %s\n", logarithmic ? "" : "un",
                few_times ? "1" : "auto");
    set_range(script, 'x', x, logarithmic);
    set_range(script, 'y', y, false);
    text_format(script, "set xlabel '%s'\nset ylabel '%s", x_labels[panel], y_labels[panel]);
    if (panel != PANEL_DIGITS && model_is_sample(&f->view.reference->model))
        text_format(script, ",  site %ld", f->view.site);
    if (panel != PANEL_DIGITS && panel != PANEL_M && f->view.distance)
        text_format(script, ",  r = %ld", f->view.distance);
    text_add(script, "'\n");
}

/* Writes a data block and begins its clause of the plot command. Returns false if nothing is in sight. */
static bool add_points(drawing *d, const text *points, const figure *f, panel_kind panel)
{
    size_t count = point_count(points), shown = 0;
    text_format(d->script, "$points%d << END\n", d->blocks);
    /* Steps of the golden ratio thin a series out without favouring even or odd times. */
    for (size_t i = 0; i < count; i++) {
        const point *p = point_at(points, i);
        if (fmod((double)i * 0.6180339887498949, 1) * (double)count >= MOST_POINTS ||
            !is_in_sight(p, f, panel))
            continue;
        gnuplot_add_number(d->script, p->x);
        gnuplot_add_number(d->script, p->y);
        gnuplot_add_number(d->script, fmin(p->error, 1));
        text_add(d->script, "\n");
        shown++;
    }
    text_add(d->script, "END\n");
    if (shown)
        text_format(&d->command, ", $points%d", d->blocks++);
    return shown > 0;
}

static const char *colour_of(size_t layer)
{
    return colours[layer ? 1 + (layer - 1) % FILE_COLOURS : 0];
}

static void add_style(drawing *d, const char *style, size_t layer, int mark, const char *size,
                      const char *label)
{
    text_format(&d->command, " using 1:2 with %s linecolor rgb '%s' pointtype %d pointsize %s title ", style,
                colour_of(layer), mark, size);
    gnuplot_add_string(&d->command, label);
    text_add(&d->command, " noenhanced");
}

static void draw_values(drawing *d, const figure *f, size_t index, panel_kind panel)
{
    const plot_layer *layer = f->layers + index;
    if (!add_points(d, layer->points + panel, f, panel))
        return;
    bool many = point_count(layer->points + panel) > MANY_POINTS;
    int mark = many ? DISC : index == 0 ? CIRCLE : index % 2 ? CROSS : PLUS;
    const char *size = many ? (layer->has_errors ? "0.15" : "0.4") : index == 0 ? "1.3" : "0.8";
    add_style(d, "points", index, mark, size, layer->label);
    /* gnuplot's own error bars blank out the certified point beneath them. */
    if (layer->has_errors && !many && panel != PANEL_RESPONSE)
        text_format(&d->command,
                    ", '' using 1:($2-$3):(0):(2*$3) with vectors nohead linecolor rgb '%s' notitle",
                    colour_of(index));
}

static void draw_digits(drawing *d, const figure *f, size_t index)
{
    for (int o = 0; o < OBS_COUNT; o++)
        if (add_points(d, f->layers[index].digits + o, f, PANEL_DIGITS)) {
            text label = {0};
            text_format(&label, "%s: %s", observable_names[o], f->layers[index].label);
            add_style(d, "linespoints", index, observable_marks[o], "0.9", text_string(&label));
            d->command.failed |= label.failed;
            text_clear(&label);
        }
}

static void draw_panel(text *script, const figure *f, panel_kind panel)
{
    drawing d = {.script = script};
    set_axes(script, f, panel);
    if (panel == PANEL_RESPONSE && f->view.distance == 0)
        text_add(&d.command, ", 1 - x linecolor rgb '#808080' dashtype 2 title 'equilibrium'");
    for (size_t i = 0; i < f->layer_count; i++)
        if (panel == PANEL_DIGITS)
            draw_digits(&d, f, i);
        else
            draw_values(&d, f, i, panel);
    text_format(script, "plot NaN notitle%s\n", text_string(&d.command));
    script->failed |= d.command.failed;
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
            for (int o = 0; o < (panel == PANEL_DIGITS ? OBS_COUNT : 1); o++)
                entries += (panel == PANEL_DIGITS ? layer->digits + o : layer->points + panel)->length > 0;
        most = FLINT_MAX(most, entries > 4 ? (entries + 1) / 2 : entries);
    }
    return FLINT_MIN(most, MOST_KEY_LINES);
}

void figure_script(text *script, const figure *f)
{
    int rows = f->panel_count > 3 ? 2 : 1, columns = (f->panel_count + rows - 1) / rows;
    int lines = key_lines(f), height = rows * (PANEL_HEIGHT + lines * KEY_LINE_HEIGHT);
    text_format(script,
                "set encoding utf8\n"
                "set terminal %s size %d,%d noenhanced font 'sans,%d' background '#ffffff'\n"
                "set tmargin %d\n"
                "set key at graph 0, 1.02 left bottom vertical maxrows %d Left reverse samplen 1.5\n"
                "set grid linetype 1 linecolor rgb '#ececec'\n"
                "set clip two\n"
                "set multiplot layout %d,%d",
                f->is_png ? "pngcairo" : "svg", columns * PANEL_WIDTH, height + (f->title ? TITLE_HEIGHT : 0),
                f->is_png ? 10 : 13, lines + 1, lines, rows, columns);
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
