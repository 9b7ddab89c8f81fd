#include "io/read/user_layers.h"

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/lookalikes.h"
#include "io/read/user_columns.h"

enum { AXES = 3 };

/* Whether the two other axes can be t and s. Without labels for s, they are equally long. */
static bool may_be_third(const matrix_parts *parts, const vector *labels, size_t axis)
{
    const table *t = parts->values;
    const size_t first = table_axis_length(t, (axis + 1) % AXES),
                 second = table_axis_length(t, (axis + 2) % AXES);
    if (labels && labels->length != table_axis_length(t, axis))
        return false;
    if (!parts->columns)
        return first == second && (!parts->times || parts->times->length == first);
    const size_t s = parts->columns->length, other = s == first ? second : first;
    return (s == first || s == second) && (!parts->times || parts->times->length == other);
}

/* The axis that is neither t nor s: by its name, or else by the lengths. */
static size_t find_third(const matrix_parts *parts, const vector *labels)
{
    table *t = parts->values;
    size_t found = AXES, candidates = 0;
    for (size_t axis = 0; axis < AXES; axis++) {
        const column_role role = axis_role(t, axis);
        if (role == ROLE_SITE || role == ROLE_R)
            return axis;
        const site_axis stated = t->kind->site_axis;
        if (stated && axis != (stated == SITE_FIRST ? 0 : AXES - 1))
            continue;
        if (role != ROLE_T && role != ROLE_S && may_be_third(parts, labels, axis)) {
            found = axis;
            candidates++;
        }
    }
    if (!candidates)
        source_complain(t->in, 0, "its shape, %zu by %zu by %zu, does not fit t, s and the sites",
                        table_axis_length(t, 0), table_axis_length(t, 1), table_axis_length(t, 2));
    else if (*string_list_at(&t->axes, found))
        source_complain(t->in, 0, "its axis '%.60s' is neither site nor r: name it so, or save a part",
                        string_list_at(&t->axes, found));
    else if (candidates > 1)
        source_warn(
            t->in,
            "the lengths of the three axes of %s do not tell which are t and s, so the first two were taken: "
            "give --site-axis first or last",
            observable_names[parts->observable]);
    return found;
}

static void check_layers(const matrix_parts *parts)
{
    const table *t = parts->values, *errors = parts->errors;
    if (parts->observable == OBS_COUNT || observable_has_one_time(parts->observable))
        source_complain(t->in, 0, "it has three axes, %s",
                        looks_like_beliefs(t) ? "and " BELIEFS
                        : parts->observable == OBS_COUNT
                            ? "as C or G has for t, s and the sites: say which with --matrix C"
                            : "and m has only t and the sites: save a part, or an average");
    if (errors && (table_height(errors) != table_height(t) || table_width(errors) != table_width(t)))
        source_complain(t->in, 0, "its standard errors have another shape");
}

static int32_t label_of(source *in, const vector *labels, size_t index, bool is_distance)
{
    slong label = (slong)index;
    if (labels &&
        (!numeral_integer(&label, vector_cell(labels, index), LIMIT_INDEX) || (label < 0 && !is_distance)))
        source_complain(in, 0, "the label '%.60s' is no %s", vector_cell(labels, index),
                        is_distance ? "distance" : "site");
    return labels && !is_distance ? label_from_origin(labels->table, label, false, 0) : (int32_t)label;
}

void read_layers(reading *r, const matrix_parts *parts, const vector *sites, const vector *distances)
{
    const table *t = parts->values;
    source *in = t->in;
    if (parts->errors && parts->errors->layers != t->layers)
        source_complain(in, 0, "its standard errors have another shape");
    if (!t->layers) {
        read_matrix(r, parts);
        return;
    }
    check_layers(parts);
    const size_t axis = in->status ? 0 : find_third(parts, sites ? sites : distances);
    const bool is_distance = axis_role(t, axis) == ROLE_R || (distances && axis_role(t, axis) != ROLE_SITE);
    if (sites && distances && axis_role(t, axis) == ROLE_UNKNOWN)
        source_complain(
            in, 0, "its third axis may be that of the sites or of r, since the file has labels for both");
    text *form = &r->list->form;
    size_t described = 0;
    for (size_t i = 0; !in->status && i < table_axis_length(t, axis); i++) {
        table values, errors = {0};
        matrix_parts layer = *parts;
        table_take_layer(layer.values = &values, t, axis, i);
        if (parts->errors)
            table_take_layer(layer.errors = &errors, parts->errors, axis, i);
        *(is_distance ? &layer.r : &layer.site) =
            label_of(in, is_distance ? distances : sites, i, is_distance);
        source_adopt_failure(in, errors.in ? errors.in : in);
        if (!in->status)
            read_matrix(r, &layer);
        if (!i) {
            text_format(form, ", for each %s along axis %zu of 3", is_distance ? "r" : "site", axis + 1);
            described = form->length;
        } else if (form->data) {
            form->data[form->length = described] = '\0'; /* the first layer speaks for all */
        }
        table_clear(&values);
        table_clear(&errors);
    }
}
