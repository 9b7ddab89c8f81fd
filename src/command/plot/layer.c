/* Turns rows into the points of each panel. */
#include "command/plot/layer.h"

#include <math.h>
#include <stdlib.h>

#include "result/numeral.h"

typedef struct {
    row_key key;
    double value, error;
} number_row;

static double to_double(const char *numeral)
{
    arb_t ball;
    arb_init(ball);
    double value = numeral_ball(ball, numeral, 64) ? arf_get_d(arb_midref(ball), ARF_RND_NEAR) : NAN;
    arb_clear(ball);
    return value;
}

static void add_point(text *points, double x, double y, double error)
{
    point p = {x, y, error};
    text_add_bytes(points, (const char *)&p, sizeof p);
}

/* Keeps the rows in view, with their site and distance set to 0. */
static void keep_row(text *rows, const plot_view *view, row_key key, const char *value, const char *error)
{
    if (FLINT_MAX(key.site, 0) != view->site || (key.observable != OBS_M && key.r != view->distance))
        return;
    if (key.observable == OBS_C && key.r == 0 && key.s > key.t)
        key = (row_key){OBS_C, 0, 0, key.s, key.t};
    number_row row = {{key.observable, 0, 0, key.t, key.s}, to_double(value), to_double(error)};
    row.error = isfinite(row.error) ? fabs(row.error) : 0;
    if (isfinite(row.value) && key.s <= key.t)
        text_add_bytes(rows, (const char *)&row, sizeof row);
}

typedef struct {
    const number_row *rows; /* sorted */
    size_t count;
    double beta; /* or 0, if G cannot be turned into TG */
} row_list;

static double value_of(const row_list *list, observable o, int32_t t, int32_t s)
{
    row_key key = {o, 0, 0, t, s};
    const number_row *found = bsearch(&key, list->rows, list->count, sizeof *list->rows, key_compare);
    return found ? found->value : NAN;
}

/* C(t, s) against TG(t, s + 1) + TG(t, s + 3) + ..., for as far back from t as the rows reach. */
static void add_response(text *points, const row_list *list, int32_t t, slong distance)
{
    double sum = 0;
    for (int32_t s = t - (distance % 2 ? 3 : 2); s >= 0; s -= 2) {
        double response = value_of(list, OBS_TG, t, s + 1), correlation = value_of(list, OBS_C, t, s);
        if (isnan(response) && list->beta > 0)
            response = value_of(list, OBS_G, t, s + 1) / list->beta;
        sum += response;
        if (!isfinite(sum))
            return;
        if (!isnan(correlation))
            add_point(points, correlation, sum, 0);
    }
}

static double finite_beta(const temperature *t)
{
    arb_t ball;
    arb_init(ball);
    if (t->form == BETA_RATIONAL || t->form == BETA_LOGARITHM)
        beta_ball(ball, t, 64);
    double beta = arf_get_d(arb_midref(ball), ARF_RND_NEAR);
    arb_clear(ball);
    return isfinite(beta) ? beta : 0;
}

/* Uses up `rows`. */
static bool add_panels(plot_layer *layer, const plot_view *view, text *rows)
{
    row_list list = {(const number_row *)(void *)rows->data, rows->length / sizeof(number_row),
                     finite_beta(&view->reference->model.temperature)};
    if (list.count)
        qsort(rows->data, list.count, sizeof(number_row), key_compare);
    for (size_t i = 0; i < list.count; i++) {
        const number_row *row = list.rows + i;
        row_key key = row->key;
        if (key.observable == OBS_M)
            add_point(layer->points + PANEL_M, key.t, row->value, row->error);
        else if (key.observable == OBS_C && key.s == 0)
            add_point(layer->points + PANEL_OVERLAP, key.t, row->value, row->error);
        else if (key.observable == OBS_C)
            add_point(layer->points + PANEL_AGEING, (double)key.t / key.s, row->value, row->error);
        if (i == 0 || key.t != row[-1].key.t)
            add_response(layer->points + PANEL_RESPONSE, &list, key.t, view->distance);
    }
    bool failed = rows->failed;
    for (int panel = 0; panel < PANEL_DIGITS; panel++)
        failed |= layer->points[panel].failed;
    text_clear(rows);
    return !failed;
}

bool layer_from_certificate(plot_layer *layer, const plot_view *view)
{
    const reference *ref = view->reference;
    text rows = {0};
    for (size_t i = 0; i < ref->count; i++)
        keep_row(&rows, view, ref->rows[i].key, result_cell(ref->result, ref->rows[i].row, COLUMN_VALUE), "");
    return add_panels(layer, view, &rows);
}

/* The fewest correct digits at each time, over all sites, distances and earlier times. */
static bool add_digits(plot_layer *layer, const reference *ref, const user_values *list)
{
    size_t times = (size_t)ref->request.tmax + 1;
    double *fewest = calloc(OBS_COUNT * times, sizeof *fewest);
    if (!fewest)
        return false;
    for (size_t i = 0; i < OBS_COUNT * times; i++)
        fewest[i] = NAN;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        slong row = *user_value_text(list, r) ? reference_find(ref, r->key) : -1;
        size_t t = (size_t)FLINT_MAX(r->key.t, r->key.s);
        if (row >= 0 && t < times) {
            double *digits = fewest + r->key.observable * times + t;
            *digits = fmin(*digits, reference_digits(ref, (size_t)row, user_value_text(list, r)));
        }
    }
    bool failed = false;
    for (size_t o = 0; o < OBS_COUNT; o++) {
        for (size_t t = 0; t < times; t++)
            if (!isnan(fewest[o * times + t]))
                add_point(layer->digits + o, (double)t, fewest[o * times + t], 0);
        failed |= layer->digits[o].failed;
    }
    free(fewest);
    return !failed;
}

bool layer_from_user_values(plot_layer *layer, const plot_view *view, const user_values *list)
{
    text rows = {0};
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        keep_row(&rows, view, r->key, user_value_text(list, r), user_value_error(list, r));
        layer->has_errors |= *user_value_error(list, r) != '\0';
    }
    return add_panels(layer, view, &rows) && add_digits(layer, view->reference, list);
}

bool layer_shows(const plot_layer *layer, panel_kind panel)
{
    if (panel != PANEL_DIGITS)
        return layer->points[panel].length > 0;
    for (int o = 0; o < OBS_COUNT; o++)
        if (layer->digits[o].length)
            return true;
    return false;
}

void layer_clear(plot_layer *layer)
{
    for (int panel = 0; panel < PANEL_DIGITS; panel++)
        text_clear(layer->points + panel);
    for (int o = 0; o < OBS_COUNT; o++)
        text_clear(layer->digits + o);
}
