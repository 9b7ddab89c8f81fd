#include "model/number.h"

#include <string.h>

#include "base/limits.h"
#include "base/nearest.h"
#include "base/numeral.h"
#include "base/text.h"

span span_of(const char *string)
{
    return (span){string, strlen(string)};
}

static bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

span span_trim(span s)
{
    while (s.length && is_space(s.start[0]))
        s = (span){s.start + 1, s.length - 1};
    while (s.length && is_space(s.start[s.length - 1]))
        s.length--;
    return s;
}

bool span_is(span s, const char *word)
{
    return s.length == strlen(word) && memcmp(s.start, word, s.length) == 0;
}

slong span_count(span s, char separator)
{
    slong count = 1;
    for (size_t i = 0; i < s.length; i++)
        count += s.start[i] == separator;
    return count;
}

span span_take(span *rest, char separator)
{
    span all = *rest;
    const char *found = all.length ? memchr(all.start, separator, all.length) : NULL;
    if (!found) {
        *rest = (span){NULL, 0};
        return span_trim(all);
    }
    size_t length = (size_t)(found - all.start);
    *rest = (span){found + 1, all.length - length - 1};
    return span_trim((span){all.start, length});
}

int span_width(span s)
{
    return s.length < 60 ? (int)s.length : 60;
}

/* Takes a sign off the front, typeset minus included, and returns whether it was negative. */
static bool take_sign(const char **c, const char *end)
{
    if (end - *c >= 3 && memcmp(*c, "\xe2\x88\x92", 3) == 0) {
        *c += 3;
        return true;
    }
    return *c < end && (**c == '+' || **c == '-') && *(*c)++ == '-';
}

typedef enum { DECIMAL_OK, DECIMAL_MALFORMED, DECIMAL_OUT_OF_RANGE } decimal_status;

static decimal_status parse_decimal(fmpq_t value, span s)
{
    if (!s.length)
        return DECIMAL_MALFORMED;
    const char *c = s.start, *end = s.start + s.length;
    const bool negative = take_sign(&c, end);
    char numeral[LIMIT_NUMBER_LENGTH + 1], *next = numeral;
    while (c < end && (is_digit(*c) || *c == '.'))
        *next++ = *c++;
    slong exponent = 0;
    if (c < end && (*c == 'e' || *c == 'E')) {
        c++;
        *next++ = 'e';
        if (take_sign(&c, end))
            *next++ = '-';
        for (; c < end && is_digit(*c); *next++ = *c++)
            exponent = FLINT_MIN(10 * exponent + (*c - '0'), LIMIT_EXPONENT + 1);
    }
    *next = '\0';
    if (c != end || !is_numeral(numeral))
        return DECIMAL_MALFORMED;
    if (exponent > LIMIT_EXPONENT || !numeral_fraction(value, numeral))
        return DECIMAL_OUT_OF_RANGE;
    if (negative)
        fmpq_neg(value, value);
    return DECIMAL_OK;
}

spinref_status parse_rational(fmpq_t value, span s, const char *flag, spinref_error *error)
{
    s = span_trim(s);
    if (!s.length)
        return REFUSE(error, "--%s: a number is missing", flag);
    if (s.length > LIMIT_NUMBER_LENGTH)
        return REFUSE(error, "--%s: a number is longer than the limit of %d characters", flag,
                      LIMIT_NUMBER_LENGTH);
    span below = s;
    decimal_status status = parse_decimal(value, span_take(&below, '/'));
    bool over_zero = false;
    if (status == DECIMAL_OK && below.start) {
        fmpq_t divisor;
        fmpq_init(divisor);
        status = parse_decimal(divisor, span_trim(below));
        over_zero = fmpq_is_zero(divisor);
        if (status == DECIMAL_OK && !over_zero)
            fmpq_div(value, value, divisor);
        fmpq_clear(divisor);
    }
    if (status == DECIMAL_MALFORMED)
        return REFUSE(error, "--%s: '%.*s' is not a number (write 0.25, 1/3 or 2e-3)", flag, span_width(s),
                      s.start);
    if (status == DECIMAL_OUT_OF_RANGE)
        return REFUSE(error, "--%s: the exponent of '%.*s' is beyond the limit of %d", flag, span_width(s),
                      s.start, LIMIT_EXPONENT);
    if (over_zero)
        return REFUSE(error, "--%s: '%.*s' divides by zero", flag, span_width(s), s.start);
    return SPINREF_OK;
}

spinref_status parse_bond(fmpq_t bond, fmpq_t back, span value, const char *flag, spinref_error *error)
{
    span second = value, first = span_take(&second, '~');
    if (second.start &&
        (!span_trim(first).length || !span_trim(second).length || span_count(second, '~') > 1))
        return REFUSE(error, "--%s: '%.*s' is not of the form J or J~K", flag, span_width(value),
                      value.start);
    spinref_status status = parse_rational(bond, first, flag, error);
    fmpq_set(back, bond);
    return status || !second.start ? status : parse_rational(back, second, flag, error);
}

spinref_status parse_integer(slong *value, span s, slong least, slong most, const char *flag,
                             spinref_error *error)
{
    fmpq_t q;
    fmpq_init(q);
    s = span_trim(s);
    const fmpz *n = fmpq_numref(q);
    bool whole = parse_rational(q, s, flag, error) == SPINREF_OK && fmpz_is_one(fmpq_denref(q));
    bool in_range = whole && fmpz_cmp_si(n, least) >= 0 && fmpz_cmp_si(n, most) <= 0;
    if (in_range)
        *value = fmpz_get_si(n);
    fmpq_clear(q);
    if (!in_range)
        return REFUSE(error, "--%s: '%.*s' is %s: give a whole number from %ld to %ld", flag, span_width(s),
                      s.length ? s.start : "", whole ? "outside the limits" : "not a whole number", least,
                      most);
    return SPINREF_OK;
}

spinref_status refuse_choice(span s, const char *const *words, const char *flag, spinref_error *error)
{
    text list = {0};
    nearest near = nearest_to(s.start, s.length);
    for (int i = 0; words[i]; i++) {
        text_format(&list, "%s%s", i ? ", " : "", words[i]);
        nearest_consider(&near, "", words[i], strlen(words[i]));
    }
    error_set(error, "--%s: '%.*s' is not one of %s%s", flag, span_width(s), s.start, text_string(&list),
              near.hint);
    text_clear(&list);
    return SPINREF_BAD_INPUT;
}

spinref_status parse_choice(int *index, span s, const char *const *words, const char *flag,
                            spinref_error *error)
{
    for (int i = 0; words[i]; i++)
        if (span_is(s, words[i])) {
            *index = i;
            return SPINREF_OK;
        }
    return refuse_choice(s, words, flag, error);
}

spinref_status job_integer(spinref_job *job, const char *flag, slong least, slong most, slong *value)
{
    const char *given = job_value(job, flag);
    return given ? parse_integer(value, span_of(given), least, most, flag, &job->error) : SPINREF_OK;
}

spinref_status job_choice(spinref_job *job, const char *flag, int *value)
{
    const char *given = job_value(job, flag), *const *words = setting_find(flag)->uses->choices;
    return given ? parse_choice(value, span_of(given), words, flag, &job->error) : SPINREF_OK;
}

spinref_status job_conflict(spinref_job *job, const char *first, const char *second, const char *why)
{
    if (job_get(job, first) && job_get(job, second))
        return REFUSE(&job->error, "--%s conflicts with --%s: %s", first, second, why);
    return SPINREF_OK;
}
