#include "io/read/time_labels.h"

#include <math.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/estimate.h"

enum { FEWEST_ROUNDED_DIGITS = 3, SHOWN_DIGITS = 9 };

/* What single precision, or a long sum of short steps, may have done to a time; and the most, in steps. */
static const double relative_slack = 1e-6, most_slack = 0.01;

/* `scale` turns the numeral into steps. */
static int32_t nearest_step(const char *numeral, double scale)
{
    const double steps = numeral_double(numeral) * scale, nearest = rint(steps);
    double slack = relative_slack * nearest, last_place = 0;
    slong digits = 0;
    if (numeral_digits(&digits, &last_place, numeral) && digits >= FEWEST_ROUNDED_DIGITS && last_place < 0)
        slack = fmax(slack, pow(10, last_place) / 2 * scale);
    return fabs(steps - nearest) <= fmin(slack, most_slack) && nearest <= LIMIT_INDEX ? (int32_t)nearest
                                                                                      : NO_STEP;
}

static void hear(time_labels *labels, const char *numeral)
{
    const double time = numeral_double(numeral);
    labels->has_labels = true;
    labels->has_fractions |= fabs(time - rint(time)) > 0;
    labels->last = fmax(labels->last, time);
}

static int32_t match(time_labels *labels, const char *numeral)
{
    const int32_t step = nearest_step(numeral, labels->length / labels->grid.step);
    labels->matches_later |= step > 0;
    if (step == NO_STEP && !labels->unmatched++)
        labels->first_unmatched = numeral_double(numeral) * labels->length;
    return step;
}

int32_t time_labels_step(time_labels *labels, const char *cell, source *in, size_t line)
{
    estimate e = {0};
    int32_t step = NO_STEP;
    if (estimate_read(&e, cell) != NUMBER_FINITE || e.form != ESTIMATE_PLAIN ||
        numeral_sign(text_string(&e.value)) < 0 || !isfinite(numeral_double(text_string(&e.value))))
        source_complain(in, line, "a time should be a number from 0 on, not '%.60s'", cell);
    else if (labels->length > 0)
        step = match(labels, text_string(&e.value));
    else
        hear(labels, text_string(&e.value));
    estimate_clear(&e);
    return step;
}

static void add_step(text *t, const time_labels *labels)
{
    text_add_double(t, labels->grid.step, SHOWN_DIGITS);
}

/* Of whole numbers under a name such as t. */
static time_unit guess(time_labels *labels)
{
    const double last_step = (double)labels->grid.last;
    if (labels->last == 0 || labels->grid.step == 1)
        return TIMES_ARE_REAL;
    if (labels->last == last_step) {
        labels->doubt = "they end at the certificate's last step";
        return TIMES_IN_STEPS;
    }
    if (fabs(labels->last / labels->grid.step - last_step) > most_slack)
        return TIMES_UNSTATED;
    labels->doubt = "they end at the certificate's last real time";
    return TIMES_ARE_REAL;
}

static const char ambiguity[] = "the times are whole numbers, which may be real times or count steps of ",
                  remedy[] = "name the column time or step, or give --time-unit real or steps";

void time_labels_settle(time_labels *labels, time_unit given, double own_step, source *in)
{
    const bool is_own = own_step > 0 && given == TIMES_UNSTATED && labels->named == TIMES_UNSTATED;
    time_unit unit = given != TIMES_UNSTATED ? given : labels->named;
    if (unit == TIMES_UNSTATED)
        unit = labels->has_fractions ? TIMES_ARE_REAL : is_own ? TIMES_IN_STEPS : guess(labels);
    labels->are_real = unit == TIMES_ARE_REAL;
    labels->length = labels->are_real ? 1 : is_own ? own_step : labels->grid.step;
    text step = {0};
    add_step(&step, labels);
    if (unit == TIMES_UNSTATED)
        source_complain(in, 0, "%s%s: %s", ambiguity, text_string(&step), remedy);
    else if (unit == TIMES_IN_STEPS && labels->has_fractions)
        source_complain(in, 0,
                        "the times are said to count steps, but some are not whole numbers: if they are real "
                        "times, give --time-unit real");
    text_clear(&step);
}

static void report_unmatched(const time_labels *labels, text *words, source *in)
{
    text_add(words, "no multiple of the certificate's --time-step, ");
    add_step(words, labels);
    text_add(words, "; the first is ");
    text_add_double(words, labels->first_unmatched, SHOWN_DIGITS);
    if (labels->matches_later)
        source_warn(in, "some values went untested, since their time is %s", text_string(words));
    else
        source_complain(in, 0, "every time after the start is %s", text_string(words));
}

void time_labels_account(const time_labels *labels, text *form, source *in)
{
    text words = {0};
    const bool is_converted = labels->has_labels && (labels->are_real || labels->length != labels->grid.step);
    if (labels->grid.step != 1) {
        text_add(form, is_converted ? "; real times, which this report gives in steps of "
                                    : "; times in steps of ");
        add_step(form, labels);
    }
    if (labels->doubt) {
        add_step(&words, labels);
        source_warn(in, "%s%s. They were read as %s, since %s: %s", ambiguity, text_string(&words),
                    labels->are_real ? "real times" : "steps", labels->doubt, remedy);
        text_reset(&words);
    }
    if (labels->unmatched)
        report_unmatched(labels, &words, in);
    source_check(in, words.failed);
    text_clear(&words);
}
