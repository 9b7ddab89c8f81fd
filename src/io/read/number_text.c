#include "io/read/number_text.h"

#include <string.h>

#include "base/numeral.h"

static const char digits[] = "0123456789";

bool is_listed(const char *word, const char *list)
{
    size_t length = strcspn(word, " ");
    for (const char *c = list; length && !word[length] && (c = strstr(c, word)); c++)
        if ((c == list || c[-1] == ' ') && (c[length] == ' ' || !c[length]))
            return true;
    return false;
}

bool starts_with_spreadsheet_error(const char *cell)
{
    size_t length = *cell == '#' ? 1 + strspn(cell + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    return length > 3 && (cell[length] == '!' || cell[length] == '?' || strncmp(cell, "#N/A", 4) == 0);
}

/* Lower case, and the hyphen for a typeset minus. */
static void add_folded(text *out, const char *cell)
{
    while (*cell) {
        bool is_minus = strncmp(cell, "\xe2\x88\x92", 3) == 0 || strncmp(cell, "\xe2\x80\x93", 3) == 0;
        char c = lower_case(*cell);
        text_add_bytes(out, is_minus ? "-" : &c, 1);
        cell += is_minus ? 3 : 1;
    }
}

/* Takes the number out of np.float64(...), Decimal('...') and their kind. */
static char *unwrap(char *s)
{
    char *open = strchr(s, '('), *last = s + strlen(s) - 1;
    if (!open || *last != ')')
        return s;
    *open = '\0';
    const char *dot = strrchr(s, '.'), *type = dot ? dot + 1 : s;
    if (!is_listed(type, "float float16 float32 float64 float128 double longdouble int32 int64 decimal mpf "
                         "mpfr bigfloat tensor array fraction")) {
        *open = '(';
        return s;
    }
    char *inside = open + 1, *comma = strchr(inside, ',');
    if (last - inside >= 2 && *inside == '\'' && last[-1] == '\'') {
        inside++;
        last--;
    }
    *last = '\0';
    if (comma && strcmp(type, "fraction") == 0) {
        *comma = '/';
        if (comma[1] == ' ')
            comma[1] = '/';
    }
    return inside;
}

static const char *special_value(const char *s)
{
    const char *word = s + (*s == '-' || *s == '+');
    if (is_listed(word, "inf infinity inf32 \xe2\x88\x9e") || strncmp(word, "1.#inf", 6) == 0)
        return *s == '-' ? "-inf" : "inf";
    bool is_nan = is_listed(word, "nan nan32 nanq nans qnan snan nan(ind) nan(snan) na n/a <na> null none "
                                  "missing undefined unresolved indeterminate - --") ||
                  strcmp(s, "-") == 0 || strncmp(word, "1.#", 3) == 0 || (*s && !s[strspn(s, "*")]);
    return is_nan ? "nan" : NULL;
}

/* What follows the digits of a decimal: an exponent in any spelling, a denominator, or nothing. */
static void add_tail(text *out, const char *tail, bool has_point)
{
    /* Mathematica's marks of precision, as in 0.5`20.*^-3 and 0``18.2, say nothing of the value. */
    if (*tail == '`') {
        tail += tail[1] == '`' ? 2 + (tail[2] == '-') : 1;
        tail += strspn(tail, "0123456789.");
        text_add(out, *tail && *tail != '*' ? "`" : "");
    }
    /* Fortran drops the letter to make room for a third digit. */
    bool is_bare = has_point && (*tail == '-' || *tail == '+') && strspn(tail + 1, digits) >= 3;
    size_t mark = *tail && strchr("edqf", *tail) ? 1 : strncmp(tail, "*^", 2) == 0 ? 2 : 0;
    if (is_bare || mark)
        text_add(out, "e");
    text_add(out, tail + mark + (strncmp(tail, "//", 2) == 0));
}

static void add_numeral(text *out, const char *s)
{
    text_add(out, *s == '-' ? "-" : "");
    s += *s == '-' || *s == '+';
    size_t whole = strspn(s, digits);
    bool has_point = s[whole] == '.' || s[whole] == ',';
    size_t places = has_point ? strspn(s + whole + 1, digits) : 0;
    if (!whole && !places)
        return;
    text_add_bytes(out, s, whole);
    if (has_point) {
        text_add(out, ".");
        text_add_bytes(out, s + whole + 1, places);
    }
    add_tail(out, s + whole + has_point + places, has_point);
}

number_kind number_text_read(text *numeral, const char *cell)
{
    text_reset(numeral);
    if (!*cell)
        return NUMBER_MISSING;
    cell = strcmp(cell, "\xe2\x8b\x85") == 0 ? "0" : cell; /* the dot of Julia's triangular matrices */
    if (is_numeral(cell)) {
        text_add(numeral, cell);
        return NUMBER_FINITE;
    }
    text folded = {0};
    add_folded(&folded, cell);
    numeral->failed |= folded.failed;
    const char *s = folded.failed ? "" : unwrap(folded.data);
    add_numeral(numeral, s);
    number_kind kind = is_numeral(text_string(numeral)) ? NUMBER_FINITE : NUMBER_IS_TEXT;
    const char *special = kind == NUMBER_FINITE                 ? NULL
                          : starts_with_spreadsheet_error(cell) ? "nan"
                                                                : special_value(s);
    if (special) {
        text_reset(numeral);
        text_add(numeral, special);
        kind = *special == 'n' ? NUMBER_NAN : NUMBER_INFINITE;
    }
    text_clear(&folded);
    return kind;
}

bool number_pair_read(text *first, text *second, const char *cell)
{
    const char *mark = strchr(cell, '~');
    if (!mark)
        return false;
    text before = {0};
    text_add_bytes(&before, cell, (size_t)(mark - cell));
    const bool found = number_text_read(first, text_string(&before)) == NUMBER_FINITE &&
                       number_text_read(second, mark + 1) == NUMBER_FINITE;
    first->failed |= before.failed;
    text_clear(&before);
    return found;
}
