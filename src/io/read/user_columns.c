#include "io/read/user_columns.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"

static const char *const role_names[] = {
    [ROLE_OBSERVABLE] = "observable obs quantity",
    [ROLE_SITE] = "site i",
    [ROLE_R] = "r distance dist",
    [ROLE_T] = "t time times step steps timestep time_step iteration iter",
    [ROLE_S] = "s tw t_w t' t_prime tprime t_wait waiting_time",
    [ROLE_VALUE] = "value val mean average avg estimate",
    [ROLE_ERROR] = "stderr std_err std_error stderror standard_error sem se err",
    [ROLE_DOUBTFUL] = "error",
    [ROLE_SPARE] = "radius decimal exact double below above flag"};

static const char *const observable_aliases[OBS_COUNT] = {[OBS_M] = "m m_t mag magnetisation magnetization",
                                                          [OBS_C] = "c c_ts corr correlation",
                                                          [OBS_G] = "g g_ts response",
                                                          [OBS_TG] = "tg",
                                                          [OBS_CC] = "cc",
                                                          [OBS_X] = "x",
                                                          [OBS_XI] = "xi"};

folded_name fold_name(const char *name)
{
    folded_name folded = {0};
    size_t stem = 0, brackets = 0;
    bool inside = false;
    if (strnlen(name, LONGEST_FOLDED) == LONGEST_FOLDED)
        return folded;
    for (; *name && !plus_minus_length(name); name++) {
        if (strchr("([])", *name))
            inside = *name == '(' || *name == '[';
        else if (inside && *name != ' ')
            folded.brackets[brackets++] = lower_case(*name);
        else if (!inside && !strchr(" _-.<>", *name))
            folded.stem[stem++] = lower_case(*name);
        else if (!inside && stem && folded.stem[stem - 1] != '_')
            folded.stem[stem++] = '_';
    }
    if (stem && folded.stem[stem - 1] == '_')
        folded.stem[stem - 1] = '\0';
    return folded;
}

static observable observable_of(const char *word)
{
    observable o = 0;
    while (o < OBS_COUNT && (!observable_aliases[o] || !is_listed(word, observable_aliases[o])))
        o++;
    return o;
}

static column_role role_of(const char *word)
{
    column_role role = 0;
    while (role < ROLE_UNKNOWN && (!role_names[role] || !is_listed(word, role_names[role])))
        role++;
    return role;
}

observable observable_named(const char *name)
{
    for (observable o = 0; o < OBS_COUNT; o++)
        if (observable_aliases[o] && strcmp(name, observable_names[o]) == 0)
            return o;
    folded_name folded = fold_name(name);
    return observable_of(folded.stem);
}

static bool read_index(int32_t *index, const char *digits)
{
    slong value = 0;
    bool found = !digits[strspn(digits, "0123456789")] && numeral_integer(&value, digits, LIMIT_INDEX);
    *index = found ? (int32_t)value : *index;
    return found;
}

/* Names of two parts, such as m_err, stderr_C or m_mean. */
static void read_compound(file_column *c, char *stem)
{
    for (char *gap = strchr(stem, '_'); gap && c->role == ROLE_UNKNOWN; gap = strchr(gap + 1, '_')) {
        *gap = '\0';
        bool leads = observable_of(stem) < OBS_COUNT;
        observable o = observable_of(leads ? stem : gap + 1);
        column_role role = role_of(leads ? gap + 1 : stem);
        if (o < OBS_COUNT && role >= ROLE_VALUE && role <= ROLE_DOUBTFUL) {
            c->role = role;
            c->observable = o;
        }
        *gap = '_';
    }
}

file_column column_named(const char *name)
{
    folded_name folded = fold_name(name);
    char *stem = folded.stem;
    file_column c = {role_of(stem), observable_of(stem), NO_SITE, S_FROM_COLUMN, NO_COLUMN};
    if (c.observable < OBS_COUNT) {
        c.role = ROLE_VALUE;
    } else if (stem[0] == 'm' && read_index(&c.site, stem + 1 + (stem[1] == '_'))) {
        c.role = ROLE_VALUE;
        c.observable = OBS_M;
    } else if (is_listed(stem, "dm dc dg dtg")) {
        c.role = ROLE_ERROR;
        c.observable = observable_of(stem + 1);
    } else {
        read_compound(&c, stem);
    }
    if (c.observable == OBS_M && strchr(name, '['))
        read_index(&c.site, folded.brackets);
    if (c.role == ROLE_VALUE && strncmp(folded.brackets, "t,", 2) == 0 &&
        !read_index(&c.s, folded.brackets + 2))
        c.s = strcmp(folded.brackets, "t,t") == 0 ? S_EQUALS_T : S_FROM_COLUMN;
    return c;
}

time_unit time_unit_named(const char *name)
{
    const folded_name folded = fold_name(name);
    if (strstr(folded.stem, "step") || strstr(folded.stem, "iter") || strstr(folded.brackets, "step"))
        return TIMES_IN_STEPS;
    return strcmp(folded.stem, "time") == 0 ? TIMES_ARE_REAL : TIMES_UNSTATED;
}

file_column column_read_as(const char *name, bool is_wide)
{
    file_column c = column_named(name);
    const bool is_error = is_listed(name, "Z_err Z_stderr");
    if (is_wide && (is_error || is_listed(name, WIDE_NAMES))) {
        c.role = *name == 'j' ? ROLE_PARTNER : is_error ? ROLE_ERROR : ROLE_VALUE;
        c.observable = *name == 'j' ? OBS_COUNT : OBS_Z;
    }
    return c;
}

bool is_column_name(const char *name)
{
    return column_named(name).role != ROLE_UNKNOWN;
}

spinref_status refuse_pair(table *t, slong first, slong second)
{
    return REFUSE_LINE(t->in, t->header_line,
                       "the columns '%.40s' and '%.40s' mean the same: choose one with --columns, writing - "
                       "for the other",
                       string_list_at(&t->names, (size_t)first), string_list_at(&t->names, (size_t)second));
}

/* Beside a plain t, T is the temperature, and beside "site", i counts something else. */
static bool gives_way(const table *t, slong index)
{
    return is_listed(string_list_at(&t->names, (size_t)index), "T S R i times");
}

static spinref_status find_keys(column_plan *plan, table *t)
{
    for (slong i = 0; i < (slong)plan->count; i++) {
        column_role role = plan->columns[i].role;
        if (role == ROLE_DOUBTFUL)
            return REFUSE_LINE(t->in, t->header_line,
                               "is '%.40s' a standard error? If so name it stderr, and if not skip it with "
                               "--columns",
                               string_list_at(&t->names, (size_t)i));
        if (role >= ROLE_VALUE)
            continue;
        slong other = plan->key[role];
        if (other != NO_COLUMN && gives_way(t, other) == gives_way(t, i))
            return refuse_pair(t, other, i);
        bool wins = other == NO_COLUMN || gives_way(t, other);
        plan->key[role] = wins ? i : other;
        if (other != NO_COLUMN)
            plan->columns[wins ? other : i].role = ROLE_UNKNOWN;
    }
    return SPINREF_OK;
}

/* Long form has one column of values. In wide form, m0 beside m is a parameter, and a leading X is R's index.
 */
static void drop_lookalikes(column_plan *plan)
{
    bool is_long = plan->key[ROLE_OBSERVABLE] != NO_COLUMN, has_plain_m = false;
    for (file_column *c = plan->columns; c < plan->columns + plan->count; c++)
        has_plain_m |= c->role == ROLE_VALUE && c->observable == OBS_M && c->site == NO_SITE;
    for (file_column *c = plan->columns; c < plan->columns + plan->count; c++) {
        bool is_index = c == plan->columns && c->observable == OBS_X && plan->key[ROLE_S] == NO_COLUMN;
        if (c->observable < OBS_COUNT && (is_long || is_index || (has_plain_m && c->site != NO_SITE)))
            c->role = ROLE_UNKNOWN;
    }
}

static spinref_status check_values(const column_plan *plan, table *t)
{
    slong seen[OBS_COUNT + 1], values = 0;
    for (int o = 0; o <= OBS_COUNT; o++)
        seen[o] = NO_COLUMN;
    for (slong i = 0; i < (slong)plan->count; i++) {
        const file_column *c = plan->columns + i;
        const char *name = string_list_at(&t->names, (size_t)i);
        values += c->role == ROLE_VALUE;
        if (c->role != ROLE_VALUE || c->site != NO_SITE ||
            (c->s != S_FROM_COLUMN && c->observable < OBS_COUNT))
            continue;
        if (seen[c->observable] != NO_COLUMN)
            return refuse_pair(t, seen[c->observable], i);
        seen[c->observable] = i;
        if (c->observable == OBS_COUNT && plan->key[ROLE_OBSERVABLE] == NO_COLUMN && t->has_tall_header)
            return REFUSE_LINE(t->in, t->header_line,
                               "the header has several lines, as pandas writes after agg: name the columns "
                               "as in --columns t,m,stderr");
        if (c->observable == OBS_COUNT && plan->key[ROLE_OBSERVABLE] == NO_COLUMN)
            return REFUSE_LINE(t->in, t->header_line,
                               "which observable is '%.40s'? Add a column 'observable', or name it as in "
                               "--columns t,m",
                               name);
        if (c->observable < OBS_COUNT && !observable_has_one_time(c->observable) &&
            plan->key[ROLE_S] == NO_COLUMN)
            return REFUSE_LINE(t->in, t->header_line,
                               "'%.40s' has two times, and there is no column s: add one, or name it as in "
                               "--columns 't,%s(t,0)'",
                               name, observable_names[c->observable]);
    }
    if (!values)
        return REFUSE_LINE(t->in, t->header_line,
                           "no column holds values: name one m, C, G or TG, or 'value' beside 'observable'");
    return SPINREF_OK;
}

/* A standard error belongs to the last value before it that its name allows, or else to the only one. */
static spinref_status attach_errors(column_plan *plan, table *t)
{
    slong last[OBS_COUNT + 1], count[OBS_COUNT + 1] = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (int o = 0; o <= OBS_COUNT; o++)
            last[o] = count[o] == 1 ? last[o] : NO_COLUMN;
        for (slong i = 0; i < (slong)plan->count; i++) {
            const file_column *c = plan->columns + i;
            if (c->role == ROLE_VALUE) {
                last[c->observable] = last[OBS_COUNT] = i;
                count[OBS_COUNT]++;
                count[c->observable] += c->observable < OBS_COUNT;
            } else if (c->role == ROLE_ERROR && pass) {
                slong owner = last[c->observable];
                if (owner == NO_COLUMN || plan->columns[owner].error != NO_COLUMN)
                    return REFUSE_LINE(t->in, t->header_line,
                                       "whose standard error is '%.40s'? Put each right after its value",
                                       string_list_at(&t->names, (size_t)i));
                plan->columns[owner].error = i;
            }
        }
    }
    return SPINREF_OK;
}

spinref_status plan_columns(column_plan *plan, table *t, bool is_wide)
{
    *plan = (column_plan){.count = t->names.count};
    for (int role = 0; role < KEY_ROLES; role++)
        plan->key[role] = NO_COLUMN;
    plan->columns = calloc(plan->count, sizeof *plan->columns);
    if (!plan->columns)
        return source_check(t->in, true);
    for (size_t i = 0; i < plan->count; i++)
        plan->columns[i] = column_read_as(string_list_at(&t->names, i), is_wide);
    /* R calls a bare vector x. */
    file_column *last = plan->columns + plan->count - 1;
    if (plan->count <= 2 && strcmp(string_list_at(&t->names, plan->count - 1), "x") == 0 &&
        (plan->count == 1 || !*string_list_at(&t->names, 0)))
        last->observable = OBS_M;
    spinref_status status = find_keys(plan, t);
    drop_lookalikes(plan);
    if (!status && plan->key[ROLE_PARTNER] != NO_COLUMN &&
        (plan->key[ROLE_SITE] == NO_COLUMN || plan->key[ROLE_R] != NO_COLUMN))
        status = REFUSE_LINE(t->in, t->header_line, "a pair of sites is either i and j, or site and r");
    if (!status)
        status = check_values(plan, t);
    return status ? status : attach_errors(plan, t);
}
