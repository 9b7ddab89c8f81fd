#include "io/read/estimate.h"

#include <string.h>

#include "base/numeral.h"

static const char digits[] = "0123456789";

void estimate_clear(estimate *e)
{
    text_clear(&e->value);
    text_clear(&e->second);
}

size_t plus_minus_length(const char *c)
{
    if (strncmp(c, "+/-", 3) == 0)
        return 3;
    return strncmp(c, "\xc2\xb1", 2) == 0 || strncmp(c, "+-", 2) == 0 ? 2 : 0;
}

/* Reads the characters from `start` to `end`, less the blanks around them, as if `exponent` followed. */
static number_kind read_part(text *numeral, const char *start, const char *end, const char *exponent)
{
    while (start < end && *start == ' ')
        start++;
    while (start < end && end[-1] == ' ')
        end--;
    text part = {0};
    text_add_bytes(&part, start, (size_t)(end - start));
    text_add(&part, exponent);
    number_kind kind = start < end ? number_text_read(numeral, text_string(&part)) : NUMBER_IS_TEXT;
    numeral->failed |= part.failed;
    text_clear(&part);
    return kind;
}

/* "a +/- e", "(a +/- e)e-3", and Arb's "[a +/- r]" and "[+/- r]". */
static number_kind read_plus_minus(estimate *e, const char *cell, const char *sign)
{
    bool is_ball = *cell == '[', is_enclosed = is_ball || *cell == '(';
    const char *start = cell + is_enclosed, *end = strchr(sign, is_ball ? ']' : is_enclosed ? ')' : '\0');
    if (!end)
        return NUMBER_IS_TEXT;
    const char *exponent = end + is_enclosed;
    e->form = is_ball ? ESTIMATE_BALL : ESTIMATE_WITH_ERROR;
    if ((*exponent && lower_case(*exponent) != 'e') ||
        read_part(&e->second, sign + plus_minus_length(sign), end, exponent) == NUMBER_IS_TEXT)
        return NUMBER_IS_TEXT;
    if (is_ball && sign == start)
        return number_text_read(&e->value, strcmp(text_string(&e->second), "inf") == 0 ? "nan" : "0");
    return read_part(&e->value, start, sign, exponent);
}

/* "0.5010(20)" and "5.010(20)e-1": the error counts units of the last place, unless it has a point. */
static number_kind read_concise(estimate *e, const char *cell, const char *open)
{
    size_t length = strspn(open + 1, "0123456789.,");
    const char *close = open + 1 + length, *point = cell + strcspn(cell, ".,(");
    if (!length || *close != ')' || (close[1] && lower_case(close[1]) != 'e'))
        return NUMBER_IS_TEXT;
    size_t places = point < open ? strspn(point + 1, digits) : 0;
    const char *after = point < open ? point + 1 + places : open;
    if (after + strspn(after, " ") != open || strcspn(cell, "eEdDqQfFxX/") < (size_t)(open - cell))
        return NUMBER_IS_TEXT;
    if (strspn(open + 1, digits) < length)
        places = 0;
    text error = {0};
    size_t whole = length - FLINT_MIN(length, places);
    text_add_bytes(&error, open + 1, whole);
    text_add(&error, !places ? "" : whole ? "." : "0.");
    for (size_t i = length; i < places; i++)
        text_add(&error, "0");
    text_add_bytes(&error, open + 1 + whole, length - whole);
    text_add(&error, close + 1);
    bool has_error = number_text_read(&e->second, text_string(&error)) == NUMBER_FINITE;
    e->second.failed |= error.failed;
    text_clear(&error);
    e->form = ESTIMATE_WITH_ERROR;
    return has_error ? read_part(&e->value, cell, open, close + 1) : NUMBER_IS_TEXT;
}

static number_kind read_pair(estimate *e, const char *start, const char *mark, const char *end)
{
    number_kind imaginary = read_part(&e->second, mark + 1, end, "");
    if (imaginary == NUMBER_IS_TEXT)
        return imaginary;
    number_kind real = read_part(&e->value, start, mark, "");
    bool is_zero = imaginary == NUMBER_FINITE && !numeral_sign(text_string(&e->second));
    e->form = is_zero || real != NUMBER_FINITE ? ESTIMATE_PLAIN : ESTIMATE_COMPLEX;
    return real;
}

/* "(a,b)", and "a+bj" with any of the usual units, perhaps in parentheses. */
static number_kind read_complex(estimate *e, const char *cell)
{
    static const char *const units[] = {"*I", "*im", "im", "j", "i", "I"};
    const char *end = cell + strlen(cell);
    if (*cell == '(' && end[-1] == ')') {
        cell++;
        end--;
        if (strchr(cell, ','))
            return read_pair(e, cell, strchr(cell, ','), end);
    }
    size_t unit = 0;
    for (size_t i = 0; !unit && i < sizeof units / sizeof *units; i++) {
        size_t length = strlen(units[i]);
        if ((size_t)(end - cell) > length && memcmp(end - length, units[i], length) == 0)
            unit = length;
    }
    end -= unit;
    for (const char *sign = end - 1; unit && sign > cell; sign--)
        if ((*sign == '+' || *sign == '-') && !strchr("edp^", lower_case(sign[-1])))
            return read_pair(e, cell, sign, end);
    return NUMBER_IS_TEXT;
}

static number_kind read_compound(estimate *e, const char *cell)
{
    const char *sign = cell, *open = strchr(cell, '(');
    while (*sign && !plus_minus_length(sign))
        sign++;
    number_kind kind = *sign ? read_plus_minus(e, cell, sign) : NUMBER_IS_TEXT;
    if (kind != NUMBER_IS_TEXT)
        return kind;
    return open && open > cell ? read_concise(e, cell, open) : read_complex(e, cell);
}

number_kind estimate_read(estimate *e, const char *cell)
{
    e->form = ESTIMATE_PLAIN;
    number_kind kind = number_text_read(&e->value, cell);
    if (kind == NUMBER_IS_TEXT)
        kind = read_compound(e, cell);
    if (e->form == ESTIMATE_PLAIN)
        text_reset(&e->second);
    e->value.failed |= e->second.failed;
    return kind;
}
