#include "command/plot/axes.h"

#include <math.h>

#include "command/plot/gnuplot.h"

/* Errors outside these bounds are drawn at the edge. */
static const double least_error = 1e-300, greatest_error = 1e3;

bool is_in_sight(const point *p, const figure *f, panel_kind panel)
{
    double spin = 1.5, response = 2.0 * (double)f->view.reference->request.tmax * view_step(&f->view) + 2;
    if (panel == PANEL_RESPONSE)
        return fabs(p->x) <= spin && fabs(p->y) <= response;
    return !panel_shows_values(panel) || fabs(p->y) <= spin;
}

static void include(axis_range *e, double value)
{
    *e = (axis_range){fmin(e->low, value), fmax(e->high, value)};
}

static void widen(axis_range *x, axis_range *y, const item_list *points, const figure *f, panel_kind panel)
{
    for (size_t i = 0; i < points->count; i++) {
        const point *p = point_at(points, i);
        if (!is_in_sight(p, f, panel))
            continue;
        include(x, p->x);
        const double bar = fmin(p->error, 1);
        const double ends[] = {panel == PANEL_ERROR ? p->y : p->y - bar,
                               panel == PANEL_ERROR ? p->error : p->y + bar};
        for (int k = 0; k < 2; k++)
            if (panel != PANEL_ERROR)
                include(y, ends[k]);
            else if (ends[k] >= least_error)
                include(y, fmin(ends[k], greatest_error));
    }
}

static axis_range with_margin(axis_range e, bool logarithmic)
{
    if (e.low > e.high)
        e = (axis_range){1, 1};
    if (logarithmic) {
        const double factor = 1.01 * pow(e.high / e.low, 0.03);
        return (axis_range){e.low / factor, e.high * factor};
    }
    double width = e.high - e.low, size = fmax(fabs(e.low), fabs(e.high));
    double margin = width > 1e-6 * size && size > 1e-290 ? width / 20 : size > 1e-290 ? size / 10 : 1;
    return (axis_range){e.low - margin, e.high + margin};
}

static axis_range whole_decades(axis_range e)
{
    if (e.low > e.high)
        e = (axis_range){1e-16, 1e-16};
    return (axis_range){pow(10, floor(log10(e.low) - 0.2)), pow(10, ceil(log10(e.high) + 0.2))};
}

static void set_range(text *script, char axis, axis_range e, bool logarithmic)
{
    text_format(script, "%sset logscale %c\nset %crange [", logarithmic ? "" : "un", axis, axis);
    gnuplot_add_number(script, e.low);
    text_add(script, " :");
    gnuplot_add_number(script, e.high);
    text_add(script, "]\n");
}

static bool shows_time(panel_kind panel)
{
    return panel != PANEL_AGEING && panel != PANEL_RESPONSE;
}

static void set_labels(text *script, const figure *f, panel_kind panel)
{
    static const char *const x_labels[] = {"t", "t", "t / s", "C(t, s)", "t", "t"};
    static const char *const y_labels[] = {"m(t)",
                                           "C(t, 0)",
                                           "C(t, s)",
                                           "TG(t, s+1) + TG(t, s+3) + ...",
                                           "worst error (dashed: its limit)",
                                           "correct digits, worst row"};
    const bool is_continuous = view_is_continuous(&f->view);
    text_format(script, "set xlabel '%s%s'\nset ylabel '%s",
                is_continuous && shows_time(panel) ? "real time " : "", x_labels[panel],
                is_continuous && panel == PANEL_RESPONSE ? "TG integrated from s to t, by midpoints"
                                                         : y_labels[panel]);
    if (panel_shows_values(panel) && f->view.site == NO_SITE)
        text_add(script, ",  site average");
    else if (panel_shows_values(panel) && reference_has_sites(f->view.reference))
        text_format(script, ",  site %ld", f->view.site);
    if (panel_shows_values(panel) && panel != PANEL_M && f->view.distance)
        text_format(script, ",  r = %ld", f->view.distance);
    text_add(script, "'\n");
}

axis_range set_axes(text *script, const figure *f, panel_kind panel)
{
    axis_range x = {HUGE_VAL, -HUGE_VAL}, y = x;
    for (size_t i = 0; i < f->layer_count; i++)
        for (int o = 0; o < OBS_COUNT; o++)
            widen(&x, &y, f->layers[i].series[panel] + o, f, panel);
    if (panel == PANEL_DIGITS || panel == PANEL_RESPONSE)
        y.low = fmin(y.low, 0);
    if (panel == PANEL_RESPONSE && f->view.distance == 0)
        x.high = 1;
    bool logarithmic = panel == PANEL_AGEING && x.high > 20;
    bool few_times = shows_time(panel) && !view_is_continuous(&f->view) && x.high - x.low < 8;
    y = panel == PANEL_ERROR ? whole_decades(y) : with_margin(y, false);
    set_range(script, 'x', with_margin(x, logarithmic), logarithmic);
    set_range(script, 'y', y, panel == PANEL_ERROR);
    text_format(script, "set xtics %s\nset format y '%s'\n", few_times ? "1" : "auto",
                panel == PANEL_ERROR ? "1e%T" : "% g");
    set_labels(script, f, panel);
    return y;
}
