/* Reads what a figure needs, has gnuplot draw it, and stores the picture. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/float_state.h"
#include "base/limits.h"
#include "base/whole_file.h"
#include "command/plot/gnuplot.h"
#include "command/plot/script.h"
#include "io/read/user_file.h"
#include "model/number.h"
#include "result/sites.h"

static const char *const panel_needs[PANEL_COUNT] = {"m",
                                                     "C(t, 0)",
                                                     "C(t, s) with s > 0",
                                                     "C, and G or TG, at consecutive times",
                                                     "a FILE with rows that the certificate has",
                                                     "a FILE with rows whose certified value is not 0"};

/* It holds only warnings. */
static const result_layout plot_layout = {"plot", (const result_column[]){{"panel", false}}, 1, 1};

/* `path` is NULL for the caller's stream. */
static spinref_status choose_format(figure *f, spinref_job *job, const char *path, FILE *stream)
{
    const char *const *formats = setting_use_for(setting_find("format"), FOR_PLOT)->choices;
    const char *ending = path ? strrchr(path, '.') : NULL;
    int format = path ? -1 : 0;
    for (int i = 0; ending && formats[i]; i++)
        if (strcasecmp(ending + 1, formats[i]) == 0)
            format = i;
    const char *given = job_get(job, "format");
    spinref_status status =
        given ? parse_choice(&format, span_of(given), formats, "format", &job->error) : SPINREF_OK;
    if (status)
        return status;
    if (format < 0)
        return REFUSE(&job->error, "'%.200s' ends in none of .svg, .png and .pdf: rename it or give --format",
                      path);
    f->format = (picture_format)format;
    if (!path && (!stream || isatty(fileno(stream))))
        return REFUSE(&job->error, "a picture needs a file: give -o FILE.svg, FILE.png or FILE.pdf");
    return path ? whole_file_probe(path, &job->error) : SPINREF_OK;
}

static spinref_status choose_view(plot_view *view, spinref_job *job)
{
    const model *m = &view->reference->model;
    const request *q = &view->reference->request;
    if (q->form >= FORM_SYMBOLIC)
        return REFUSE(&job->error, "the certificate holds formulas: solve at a temperature to plot numbers");
    if (job_get(job, "site") && !reference_has_sites(view->reference))
        return REFUSE(&job->error, "--site: the certificate holds averages, not the sites of a sample");
    view->distance = q->distances.values[0];
    for (slong i = 1; i < q->distances.count; i++)
        if (FLINT_ABS(q->distances.values[i]) <= FLINT_ABS(view->distance))
            view->distance = q->distances.values[i];
    spinref_status status = job_integer(job, "distance", -LIMIT_DISTANCE, LIMIT_DISTANCE, &view->distance);
    if (status)
        return status;
    bool found = false;
    for (slong i = 0; i < q->distances.count; i++)
        found |= q->distances.values[i] == view->distance;
    if (!found)
        return REFUSE(&job->error, "--distance: the certificate has no rows with r = %ld", view->distance);
    const site_range sites = sites_with_partner(m, view->distance);
    for (slong site = sites.first + sites.count - 1; site >= sites.first; site--)
        if (!q->only_edges || !view->distance || graph_edge(m->graph, site, site + view->distance))
            view->site = site;
    if (view->reference->averages || q->average_sites)
        view->site = NO_SITE;
    return job_integer(job, "site", 0, m->sites - 1, &view->site);
}

static const char *label_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return strcmp(path, "-") == 0 ? "standard input" : slash ? slash + 1 : path;
}

static spinref_status fill_layer(plot_layer *layer, const plot_view *view, const user_values *list,
                                 const char *path, spinref_job *job)
{
    layer->label = label_of(path);
    criterion test;
    spinref_status status = criterion_init(&test, job, view->reference, list);
    if (!status && !layer_from_user_values(layer, view, list, &test))
        status = OUT_OF_MEMORY(&job->error);
    criterion_clear(&test);
    bool shows = false;
    for (panel_kind panel = 0; panel < PANEL_COUNT; panel++)
        shows |= layer_shows(layer, panel);
    if (!status && !shows)
        return REFUSE(&job->error, "'%.200s' has nothing to draw at this site and distance", path);
    return status;
}

/* The digits of a simulation say little, so they are drawn only on request. */
static bool has_points(const figure *f, panel_kind panel, bool requested)
{
    for (size_t i = 0; i < f->layer_count; i++)
        if (layer_shows(f->layers + i, panel) &&
            (requested || panel != PANEL_DIGITS || !f->layers[i].has_errors))
            return true;
    return false;
}

static spinref_status add_panel(figure *f, span name, spinref_error *error)
{
    int index = 0;
    spinref_status status = parse_choice(&index, name, panel_names, "panels", error);
    if (status)
        return status;
    const panel_kind panel = (panel_kind)index;
    if (!has_points(f, panel, true))
        return REFUSE(error, "--panels: %s needs %s", panel_names[panel], panel_needs[panel]);
    for (int i = 0; i < f->panel_count; i++)
        if (f->panels[i] == panel)
            return SPINREF_OK;
    f->panels[f->panel_count++] = panel;
    return SPINREF_OK;
}

static spinref_status choose_panels(figure *f, spinref_job *job)
{
    const char *list = job_get(job, "panels");
    spinref_status status = SPINREF_OK;
    for (span rest = span_of(list ? list : ""); list && !status && rest.start;)
        status = add_panel(f, span_take(&rest, ','), &job->error);
    for (panel_kind panel = 0; !list && panel < PANEL_COUNT; panel++)
        if (has_points(f, panel, false))
            f->panels[f->panel_count++] = panel;
    if (!status && !f->panel_count)
        return REFUSE(&job->error, "there is nothing to draw: the certificate has neither m nor C");
    return status;
}

static spinref_status store(const text *picture, const char *path, FILE *stream, spinref_error *error)
{
    if (!path) {
        if (fwrite(picture->data, 1, picture->length, stream) < picture->length || fflush(stream) != 0)
            return FAIL(error, SPINREF_FAULT, "cannot write the picture: %s", strerror(errno));
        return SPINREF_OK;
    }
    whole_file file;
    spinref_status status = whole_file_open(&file, path, error);
    if (status)
        return status;
    fwrite(picture->data, 1, picture->length, file.stream);
    return whole_file_close(&file, SPINREF_OK, error);
}

static void pass_on_warnings(spinref_result *report, const user_values *list, const char *path)
{
    text warning = {0};
    for (size_t i = 0; i < list->warnings.count; i++) {
        text_reset(&warning);
        text_format(&warning, "%s: %s", label_of(path), string_list_at(&list->warnings, i));
        result_warn(report, text_string(&warning));
    }
    text_clear(&warning);
}

/* All files are read first, since one that holds site averages decides the view. */
static spinref_status read_layers(figure *f, reference *ref, const char *const *files, spinref_job *job,
                                  spinref_result *report)
{
    size_t count = 0;
    while (files && files[count])
        count++;
    user_values *lists = calloc(count + 1, sizeof *lists);
    f->layers = calloc(count + 1, sizeof *f->layers);
    if (!lists || !f->layers) {
        free(lists);
        return OUT_OF_MEMORY(&job->error);
    }
    f->layer_count = count + 1;
    f->layers->label = "certified";
    spinref_status status = SPINREF_OK;
    for (size_t i = 0; !status && i < count; i++) {
        lists[i].grid = reference_grid(ref);
        status = user_file_read(lists + i, files[i], job);
        if (!status)
            status = reference_adopt(ref, lists + i, &job->error);
        pass_on_warnings(report, lists + i, files[i]);
    }
    if (!status)
        status = choose_view(&f->view, job);
    if (!status && !layer_from_certificate(f->layers, &f->view))
        status = OUT_OF_MEMORY(&job->error);
    for (size_t i = 0; i < count; i++) {
        if (!status)
            status = fill_layer(f->layers + 1 + i, &f->view, lists + i, files[i], job);
        user_values_clear(lists + i);
    }
    free(lists);
    return status;
}

spinref_status spinref_plot_with_report(spinref_job *job, const spinref_result *certificate,
                                        const char *const *files, FILE *stream, spinref_result **report)
{
    IN_STANDARD_FLOAT_STATE;
    const char *path = job_get(job, "output");
    path = path && strcmp(path, "-") != 0 ? path : NULL;
    reference ref;
    figure f = {.view.reference = &ref, .title = job_get(job, "title")};
    text script = {0}, picture = {0};
    spinref_status status = reference_init(&ref, certificate, &job->error);
    spinref_result *warnings = result_new(&plot_layout, job);
    if (!status && !warnings)
        status = OUT_OF_MEMORY(&job->error);
    if (!status)
        status = choose_format(&f, job, path, stream);
    if (!status)
        status = read_layers(&f, &ref, files, job, warnings);
    if (!status)
        status = choose_panels(&f, job);
    if (!status) {
        figure_script(&script, &f);
        status = gnuplot_run(&picture, &script, &job->error);
    }
    if (!status)
        status = job_status(job);
    if (!status)
        status = store(&picture, path, stream, &job->error);
    text_clear(&script);
    text_clear(&picture);
    for (size_t i = 0; i < f.layer_count; i++)
        layer_clear(f.layers + i);
    free(f.layers);
    reference_clear(&ref);
    return result_finish(report, warnings, status, &job->error);
}

spinref_status spinref_plot(spinref_job *job, const spinref_result *certificate, const char *const *files,
                            FILE *stream)
{
    IN_STANDARD_FLOAT_STATE;
    spinref_result *report = NULL;
    const spinref_status status = spinref_plot_with_report(job, certificate, files, stream, &report);
    spinref_result_free(report);
    return status;
}
