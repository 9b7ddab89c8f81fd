/* Turns rows into the points of each panel. */
#include "command/plot/layer.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"

typedef struct {
    row_key key;
    double value, error;
} number_row;

static void add_point(item_list *points, point p)
{
    item_list_add(points, &p, sizeof p);
}

/* In discrete time the two parities of t - s lie on different sublattices, and so on different curves. */
static int32_t curve_of(const plot_view *view, int32_t time, int32_t t, int32_t s)
{
    return 2 * time + (view_is_continuous(view) ? 0 : (t - s) % 2);
}

static int compare_along_curves(const void *first, const void *second)
{
    const point *a = first, *b = second;
    return a->curve != b->curve ? a->curve - b->curve : (a->x > b->x) - (a->x < b->x);
}

/* Keeps the rows in view, with their site and distance set to 0. */
static void keep_row(item_list *rows, const plot_view *view, row_key key, const char *value,
                     const char *error)
{
    if ((reference_has_sites(view->reference) && key.site != view->site) ||
        (key.observable != OBS_M && key.r != view->distance))
        return;
    if (key.observable == OBS_C && key.r == 0 && key.s > key.t)
        key = (row_key){OBS_C, 0, 0, key.s, key.t};
    number_row row = {{key.observable, 0, 0, key.t, key.s}, numeral_double(value), numeral_double(error)};
    row.error = isfinite(row.error) ? fabs(row.error) : 0;
    if (isfinite(row.value) && key.s <= key.t)
        item_list_add(rows, &row, sizeof row);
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

/* C(t, s) against TG(t, s + 1) + TG(t, s + 3) + ..., for as far back from t as the rows reach. In continuous
   time that sum, times two steps, is the midpoint rule for the integral. */
static void add_response(item_list *points, const plot_view *view, const row_list *list, int32_t t,
                         bool is_odd)
{
    const double width = view_is_continuous(view) ? 2 * view_step(view) : 1;
    double sum = 0;
    for (int32_t s = t - (is_odd ? 3 : 2); s >= 0; s -= 2) {
        double response = value_of(list, OBS_TG, t, s + 1), correlation = value_of(list, OBS_C, t, s);
        if (isnan(response) && list->beta > 0)
            response = value_of(list, OBS_G, t, s + 1) / list->beta;
        sum += width * response;
        if (!isfinite(sum))
            return;
        if (!isnan(correlation))
            add_point(points, (point){correlation, sum, 0, curve_of(view, t, t, s)});
    }
}

static double finite_beta(const temperature *t)
{
    arb_t ball;
    arb_init(ball);
    if (t->form == BETA_RATIONAL || t->form == BETA_LOGARITHM)
        beta_ball(ball, t, 64);
    double beta = ball_double(ball);
    arb_clear(ball);
    return isfinite(beta) ? beta : 0;
}

/* Of the two sites in view. It decides at which lags one responds to the other. */
static bool colours_differ(const plot_view *view)
{
    const model *m = &view->reference->model;
    if (model_is_continuous(m))
        return false;
    if (!m->graph)
        return view->distance % 2;
    const slong partner = view->site + view->distance;
    return m->graph->colour && view->site != NO_SITE && partner >= 0 && partner < m->sites &&
           model_colour(m, view->site) != model_colour(m, partner);
}

/* Uses up `rows`. */
static bool add_panels(plot_layer *layer, const plot_view *view, item_list *rows)
{
    row_list list = {rows->items, rows->count, finite_beta(&view->reference->model.temperature)};
    if (list.count)
        qsort(rows->items, list.count, sizeof(number_row), key_compare);
    for (size_t i = 0; i < list.count; i++) {
        const number_row *row = list.rows + i;
        row_key key = row->key;
        if (key.observable == OBS_M)
            add_point(layer->series[PANEL_M], (point){key.t * view_step(view), row->value, row->error, 0});
        else if (key.observable == OBS_C && key.s == 0)
            add_point(layer->series[PANEL_OVERLAP],
                      (point){key.t * view_step(view), row->value, row->error, 0});
        else if (key.observable == OBS_C)
            add_point(layer->series[PANEL_AGEING], (point){(double)key.t / key.s, row->value, row->error,
                                                           curve_of(view, key.s, key.t, key.s)});
        if (i == 0 || key.t != row[-1].key.t)
            add_response(layer->series[PANEL_RESPONSE], view, &list, key.t, colours_differ(view));
    }
    bool failed = rows->failed;
    for (panel_kind panel = 0; panel_shows_values(panel); panel++) {
        item_list *points = layer->series[panel];
        failed |= points->failed;
        if (points->count)
            qsort(points->items, points->count, sizeof(point), compare_along_curves);
    }
    item_list_clear(rows);
    return !failed;
}

bool layer_from_certificate(plot_layer *layer, const plot_view *view)
{
    const reference *ref = view->reference;
    item_list rows = {0};
    for (size_t i = 0; i < ref->count; i++)
        keep_row(&rows, view, ref->rows[i].key, reference_cell(ref, ref->rows[i].row, COLUMN_VALUE), "");
    return add_panels(layer, view, &rows);
}

/* Of one observable at one time, over all sites, distances and earlier times. */
typedef struct {
    double digits;       /* the fewest; NAN while there is none */
    double severity;     /* of the row that is nearest to failing; NAN while there is none */
    double error, limit; /* of that row */
} worst_rows;

static void meet_row(worst_rows *w, const judgement *j, const criterion *test)
{
    if (isnan(w->severity) || j->severity > w->severity ||
        (j->severity == w->severity && ball_double(j->difference) > w->error)) {
        w->severity = j->severity;
        w->error = j->outcome == NOT_FINITE ? HUGE_VAL : ball_double(j->difference);
        w->limit = greatest_passing(j, test);
    }
}

static void find_worst(worst_rows *worst, size_t times, const reference *ref, const user_values *list,
                       const criterion *test)
{
    judgement j;
    judgement_init(&j);
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        const char *value = user_value_text(list, r);
        const slong row = *value ? reference_find(ref, r->key) : -1;
        if ((size_t)time_of(r) >= times || (row < 0 && !(key_is_acausal(&r->key) && is_numeral(value))))
            continue;
        worst_rows *w = worst + r->key.observable * times + (size_t)time_of(r);
        judge_at(&j, test, ref, row, list, r);
        meet_row(w, &j, test);
        if (row >= 0)
            w->digits = fmin(w->digits, reference_digits(ref, (size_t)row, value));
    }
    judgement_clear(&j);
}

static bool add_accuracy(plot_layer *layer, const plot_view *view, const user_values *list,
                         const criterion *test)
{
    const reference *ref = view->reference;
    size_t times = (size_t)ref->request.tmax + 1;
    worst_rows *worst = calloc(OBS_COUNT * times, sizeof *worst);
    if (!worst)
        return false;
    for (size_t i = 0; i < OBS_COUNT * times; i++)
        worst[i].digits = worst[i].severity = NAN;
    find_worst(worst, times, ref, list, test);
    bool failed = false;
    for (size_t o = 0; o < OBS_COUNT; o++) {
        item_list *digits = layer->series[PANEL_DIGITS] + o, *errors = layer->series[PANEL_ERROR] + o;
        for (size_t t = 0; t < times; t++) {
            const worst_rows *w = worst + o * times + t;
            if (!isnan(w->digits))
                add_point(digits, (point){(double)t * view_step(view), w->digits, 0, 0});
            if (!isnan(w->severity))
                add_point(errors, (point){(double)t * view_step(view), w->error, w->limit, 0});
        }
        failed |= digits->failed || errors->failed;
    }
    free(worst);
    return !failed;
}

bool layer_from_user_values(plot_layer *layer, const plot_view *view, const user_values *list,
                            const criterion *test)
{
    item_list rows = {0};
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        keep_row(&rows, view, r->key, user_value_text(list, r), user_value_error(list, r));
        layer->has_errors |= *user_value_error(list, r) != '\0';
    }
    layer->has_errors |= test->sizes_errors;
    return add_panels(layer, view, &rows) && add_accuracy(layer, view, list, test);
}

bool layer_shows(const plot_layer *layer, panel_kind panel)
{
    for (int o = 0; o < OBS_COUNT; o++)
        if (layer->series[panel][o].count)
            return true;
    return false;
}

void layer_clear(plot_layer *layer)
{
    for (int panel = 0; panel < PANEL_COUNT; panel++)
        for (int o = 0; o < OBS_COUNT; o++)
            item_list_clear(layer->series[panel] + o);
}
