#include "command/check/equations.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/numeral.h"

enum { ROUGH = 64, SHOWN_DIGITS = 17, TELLING_DIGITS = 3 };

/* What the values show of their rounding, beyond what resolutions_measure sees. */
static void study_values(equations *e)
{
    bool is_rounded = false;
    slong most_digits = 0;
    for (observable o = 0; o < OBS_COUNT; o++) {
        e->is_binary[o] = e->resolutions[o].digits <= DBL_DECIMAL_DIG + 2;
        e->resolutions[o].bits *= e->is_binary[o];
        most_digits = FLINT_MAX(most_digits, e->resolutions[o].digits);
    }
    for (size_t i = 0; i < user_values_count(e->list); i++) {
        const user_value *r = user_values_at(e->list, i);
        const char *value = user_value_text(e->list, r);
        const slong precision = numeral_precision(value, "");
        e->precision = FLINT_MAX(e->precision, precision + ROUGH);
        if (!numeral_ball(e->term, value, precision))
            continue;
        const bool is_hexadecimal = strchr(value, 'x'), is_fraction = strchr(value, '/');
        e->is_binary[r->key.observable] &=
            !is_fraction && !(is_hexadecimal && arb_bits(e->term) > DBL_MANT_DIG);
        resolution *of = e->resolutions + r->key.observable;
        slong digits = 0;
        double place = 0;
        if (numeral_digits(&digits, &place, value) && digits) /* also below the range of a double */
            of->last_place = fmin(of->last_place, place);
        const size_t end = strcspn(value, "eE");
        const bool is_padded = strchr(value, '.') && end > 2 && strncmp(value + end - 2, "00", 2) == 0;
        is_rounded |= !is_hexadecimal && !is_fraction && (is_padded || !arb_is_exact(e->term));
    }
    for (resolution *r = e->resolutions; r < e->resolutions + OBS_COUNT; r++) {
        /* Short binary fractions, as at T = 0, are exact. A C that reads 1 throughout has the digits of G. */
        if (!is_rounded)
            *r = (resolution){.bits = r->bits == FLT_MANT_DIG ? r->bits : 0, .largest = r->largest};
        else if (r->digits && r->digits < TELLING_DIGITS)
            *r = (resolution){.digits = FLINT_MAX(most_digits, TELLING_DIGITS), .last_place = -HUGE_VAL};
    }
}

static void begin_equation(equations *e)
{
    judgement *j = &e->judgement;
    arb_zero(e->left);
    arb_zero(j->expected);
    arb_zero(j->radius);
    arb_zero(j->standard_error);
    arb_zero(j->range);
    j->source = NO_ERROR_BAR;
    e->is_finite = true;
}

spinref_status equations_init(equations *e, const equation_kind *kind, void *data, spinref_job *job,
                              const model *m, const user_values *list)
{
    *e = (equations){kind, data, job, list, .precision = ROUGH};
    arb_init(e->left);
    arb_init(e->term);
    judgement_init(&e->judgement);
    judgement_init(&e->of_term);
    resolutions_measure(e->resolutions, list);
    study_values(e);
    begin_equation(e);
    return criterion_init_alone(&e->criterion, job, m, list);
}

void equations_clear(equations *e)
{
    arb_clear(e->left);
    arb_clear(e->term);
    judgement_clear(&e->judgement);
    judgement_clear(&e->of_term);
    criterion_clear(&e->criterion);
    for (standing s = 0; s < STANDINGS; s++)
        text_clear(e->first + s);
    text_clear(&e->statement);
    string_list_clear(&e->cells);
}

/* How far the file's format may have moved the value. */
static void set_rounding(arb_t unit, const equations *e, const user_value *r, const arb_t value)
{
    const resolution *of = e->resolutions + r->key.observable;
    const char *numeral = user_value_text(e->list, r);
    slong digits = 0;
    double place = 0;
    arb_set_d(unit, rounding_unit(of, numeral, 1));
    if (arb_is_zero(unit) && of->digits && numeral_digits(&digits, &place, numeral) && digits) {
        /* It is below the range of a double. */
        arb_set_d(unit, fmax(place + (double)(digits - of->digits), of->last_place) * M_LN10);
        arb_exp(unit, unit, ROUGH);
    }
    if (e->is_binary[r->key.observable]) {
        arb_t last;
        arb_init(last);
        arb_abs(last, value);
        arb_mul_2exp_si(last, last, 1 - DBL_MANT_DIG);
        arb_max(unit, unit, last, ROUGH);
        arb_clear(last);
    }
}

static void add_over(arb_t sum, arb_t term, const arb_t divisor, slong precision)
{
    if (divisor)
        arb_div(term, term, divisor, precision);
    arb_add(sum, sum, term, precision);
}

void equation_add(equations *e, equation_side side, const user_value *r, int sign, const arb_t divisor)
{
    judgement *j = &e->judgement, *own = &e->of_term;
    /* A value held against itself yields its standard error. */
    numeral_ball(own->expected, user_value_text(e->list, r), e->precision);
    judge(own, &e->criterion, e->list, r, e->precision);
    e->is_finite &= own->outcome != NOT_FINITE;
    if (own->outcome == NOT_FINITE)
        return;
    set_rounding(e->term, e, r, own->expected);
    add_over(j->radius, e->term, divisor, ROUGH);
    arb_mul_si(e->term, own->expected, sign, e->precision);
    add_over(side == LEFT_SIDE ? e->left : j->expected, e->term, divisor, e->precision);
    if (own->source == NO_ERROR_BAR)
        return;
    j->source = j->source == STATED ? STATED : own->source;
    if (e->kind->adds_variances) {
        arb_hypot(j->standard_error, j->standard_error, own->standard_error, ROUGH);
        arb_set(j->range, own->range);
    } else {
        add_over(j->standard_error, own->standard_error, divisor, ROUGH);
        add_over(j->range, own->range, divisor, ROUGH);
    }
    arb_get_mid_arb(j->standard_error, j->standard_error);
}

void equation_add_one(equations *e, equation_side side)
{
    arb_ptr sum = side == LEFT_SIDE ? e->left : e->judgement.expected;
    arb_add_ui(sum, sum, 1, e->precision);
}

/* `digits` are those to which the sides are known to agree. */
static standing standing_of(equations *e, double digits, bool may_be_zero)
{
    const judgement *j = &e->judgement;
    if (is_failure(j->outcome))
        return FAILS;
    if (j->source != NO_ERROR_BAR) {
        const double detectable = least_detectable(j, &e->criterion);
        e->detectable = fmax(e->detectable, detectable);
        return detectable >= e->known_scale ? TOO_NOISY : may_be_zero ? HOLDS_AS_ZERO : HOLDS;
    }
    const bool tells = digits >= TELLING_DIGITS || (j->outcome == AGREES && digits >= 1);
    if (!tells && may_be_zero)
        return HOLDS_AS_ZERO;
    if (j->outcome == AGREES_COARSELY) {
        e->needed_atol = fmax(e->needed_atol, ball_double(j->difference) + ball_double(j->radius));
        return TOO_FEW_DIGITS;
    }
    if (tells)
        return HOLDS;
    if (e->has_evidence && job_get(e->job, "atol"))
        return HOLDS_ON_ATOL;
    return arb_gt(j->difference, j->radius) ? WITHIN_ATOL : TOO_FEW_DIGITS;
}

static bool is_undecided(standing s)
{
    return s >= WITHIN_ATOL && s < FAILS;
}

static void keep_as_worst(equations *e, standing s, double digits)
{
    const judgement *j = &e->judgement;
    text cell = {0};
    e->worst = s;
    e->worst_digits = digits;
    text_reset(&e->statement);
    e->kind->describe(&e->statement, e);
    string_list_reset(&e->cells);
    for (int side = LEFT_SIDE; side <= RIGHT_SIDE; side++) {
        if (e->is_finite)
            text_add_roughly(&cell, side == LEFT_SIDE ? e->left : j->expected, SHOWN_DIGITS);
        string_list_add(&e->cells, e->is_finite ? text_string(&cell) : "nan");
        text_reset(&cell);
    }
    if (j->source == NO_ERROR_BAR && e->is_finite && isfinite(digits) && s != HOLDS_AS_ZERO)
        text_format(&cell, "%d", (int)digits);
    else if (j->source == NO_ERROR_BAR && s <= HOLDS)
        text_add(&cell, s == HOLDS ? "exact" : "zero");
    string_list_add(&e->cells, text_string(&cell));
    string_list_add(&e->cells, s == FAILS ? "fails" : is_undecided(s) ? "undecided" : "holds");
    text_clear(&cell);
}

void equation_judge(equations *e, bool may_be_zero)
{
    judgement *j = &e->judgement;
    arb_sub(j->difference, e->left, j->expected, e->precision);
    arb_abs(j->difference, j->difference);
    if (arb_contains_zero(j->difference))
        arb_zero(j->difference);
    j->outcome = NOT_FINITE;
    if (e->is_finite)
        judge_difference(j, &e->criterion, OBS_TG);
    const double digits = e->is_finite ? fmax(digits_shared(j), 0) : 0;
    const standing s = standing_of(e, digits, may_be_zero);
    e->count++;
    e->estimates += j->source != NO_ERROR_BAR;
    if (e->is_finite && !may_be_zero)
        e->scale = fmax(e->scale, fmin(fabs(ball_double(e->left)), fabs(ball_double(j->expected))));
    if (s == HOLDS && j->source == NO_ERROR_BAR)
        e->digits = fmin(e->digits, digits);
    if (!e->standings[s]++)
        e->kind->describe(e->first + s, e);
    if (e->result && (!e->members++ || s > e->worst || (s == e->worst && digits < e->worst_digits)))
        keep_as_worst(e, s, digits);
    begin_equation(e);
}

void equations_end_group(equations *e, slong horizon)
{
    if (!e->members)
        return;
    if (e->members > 1)
        text_format(&e->statement, " (worst of %zu)", e->members);
    result_add(e->result, e->kind->name);
    result_add_integer(e->result, horizon);
    result_flush_cell(e->result, &e->statement);
    for (size_t i = 0; i < e->cells.count; i++)
        result_add(e->result, string_list_at(&e->cells, i));
    e->result->cells.bytes.failed |= e->cells.bytes.failed;
    e->members = 0;
}

static void visit(equations *e, spinref_result *result)
{
    e->result = result;
    e->count = e->estimates = 0;
    e->scale = e->detectable = e->needed_atol = 0;
    e->digits = HUGE_VAL;
    for (standing s = 0; s < STANDINGS; s++) {
        e->standings[s] = 0;
        text_reset(e->first + s);
    }
    e->kind->visit(e);
}

static size_t count_undecided(const equations *e)
{
    return e->standings[WITHIN_ATOL] + e->standings[TOO_NOISY] + e->standings[TOO_FEW_DIGITS];
}

static void add_count(text *t, const equations *e, standing s)
{
    text_format(t, "%zu of %zu equations, first %s", e->standings[s], e->count, text_string(e->first + s));
}

static void note_doubts(spinref_result *result, const equations *e, text *t)
{
    if (e->standings[TOO_FEW_DIGITS]) {
        add_count(t, e, TOO_FEW_DIGITS);
        text_add(t, e->needed_atol > 0 ? ". For the tolerances, its rounding is too coarse; "
                                       : ". The sides are lost in its rounding: write more digits, or raise "
                                         "the temperature");
        if (e->needed_atol > 0)
            text_add_tolerance(t, false, 0, e->needed_atol);
        result_flush_note(result, "the file's digits cannot decide", t);
    }
    if (e->standings[WITHIN_ATOL]) {
        add_count(t, e, WITHIN_ATOL);
        text_add(t, ". The sides differ, but by less than --atol: lower that to test them");
        result_flush_note(result, "the tolerance cannot decide", t);
    }
    if (e->standings[TOO_NOISY]) {
        add_count(t, e, TOO_NOISY);
        text_add(t, ". An error as large as the largest side could pass: take more samples");
        result_flush_note(result, "the standard errors cannot decide", t);
    }
    if (e->standings[HOLDS_ON_ATOL]) {
        text_add(t, "--atol alone passed ");
        add_count(t, e, HOLDS_ON_ATOL);
        result_warn(result, text_string(t));
        text_reset(t);
    }
}

static void note_verdict(spinref_result *result, const equations *e, text *t)
{
    if (e->standings[FAILS]) {
        text_add(t, "FAILED in ");
        add_count(t, e, FAILS);
    } else if (count_undecided(e)) {
        text_format(t, "undecided in %zu of %zu equations, though none fails", count_undecided(e), e->count);
    } else if (!result->passed) {
        text_add(t, "undecided: no equation has sides that differ from 0");
    } else {
        text_format(t, "holds in all %zu equations", e->count);
        if (e->estimates) {
            text_add(t, ", within the standard errors, which would show an error of ");
            text_add_double(t, e->detectable, 2);
        } else if (isfinite(e->digits) && !e->standings[HOLDS_ON_ATOL]) {
            text_format(t, ", to %d digits", (int)e->digits);
        }
        if (e->standings[HOLDS_ON_ATOL])
            text_format(t, "; warning: in %zu only thanks to --atol", e->standings[HOLDS_ON_ATOL]);
    }
    result_flush_note(result, "verdict", t);
}

bool equations_decide(equations *e, spinref_result *result)
{
    e->known_scale = HUGE_VAL;
    e->has_evidence = false;
    visit(e, NULL);
    e->known_scale = e->scale;
    e->has_evidence = e->standings[HOLDS];
    e->criterion.estimates = e->estimates;
    e->criterion.threshold = threshold_for(e->estimates);
    visit(e, result);
    const bool holds = !e->standings[FAILS] && !count_undecided(e) && e->standings[HOLDS];
    if (!result)
        return holds;
    text t = {0};
    result->passed = holds;
    result_note(result, "read as", text_string(&e->list->form));
    text_add_test(&t, &e->criterion);
    text_add(&t, "; the reference is the right side");
    result_flush_note(result, "test", &t);
    note_doubts(result, e, &t);
    note_verdict(result, e, &t);
    for (size_t i = 0; i < e->list->warnings.count; i++)
        result_warn(result, string_list_at(&e->list->warnings, i));
    text_clear(&t);
    return holds;
}
