#include "command/compare/coverage.h"

#include <stdlib.h>

#include "base/numeral.h"

static bool is_derived_average(const reference *ref, const row_key *key)
{
    return ref->averages && key->site == NO_SITE && key->observable != OBS_Z;
}

bool coverage_init(coverage *c, const reference *ref, const user_values *list)
{
    *c = (coverage){.has_row = calloc(ref->count + 1, sizeof *c->has_row)};
    if (!c->has_row)
        return false;
    bool has_form[2] = {false, false}, gives[2][OBS_COUNT] = {{false}};
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        const bool form = is_derived_average(ref, &r->key);
        if (!*user_value_text(list, r))
            continue;
        gives[form][r->key.observable] = true;
        has_form[form] |= r->key.observable != OBS_Z;
        const slong row = reference_find(ref, r->key);
        if (row >= 0)
            c->has_row[row] = true;
    }
    has_form[0] |= !has_form[1];
    for (const keyed_row *k = ref->rows; k < ref->rows + ref->count; k++) {
        const bool form = is_derived_average(ref, &k->key);
        const observable o = k->key.observable;
        c->rows += has_form[form] || o == OBS_Z;
        if (!gives[form][o] || !is_numeral(reference_cell(ref, k->row, COLUMN_VALUE)))
            continue;
        const bool has = c->has_row[k->row];
        c->due[o]++;
        c->covered[o] += has;
        c->rows_covered += has;
        if (!has && (!c->rows_missing++ || k->key.t < c->first_missing.t))
            c->first_missing = k->key;
    }
    return true;
}

void coverage_clear(coverage *c)
{
    free(c->has_row);
}

void text_add_coverage(text *t, const coverage *c)
{
    const char *separator = "";
    for (observable o = 0; o < OBS_COUNT; o++) {
        if (!c->due[o])
            continue;
        text_add(t, separator);
        if (c->covered[o] < c->due[o])
            text_format(t, "only %zu of ", c->covered[o]);
        else
            text_add(t, c->due[o] > 1 ? "all " : "the ");
        text_format(t, "%zu row%s of %s", c->due[o], c->due[o] > 1 ? "s" : "", observable_names[o]);
        separator = ", ";
    }
}
