#include "certify/printed.h"

#include <math.h>
#include <string.h>

#include "certify/binary64.h"
#include "certify/decimal.h"
#include "certify/formula.h"
#include "certify/tolerance.h"

static void end_cells(text *out, int count)
{
    while (count--)
        text_add_bytes(out, "", 1);
}

const char *printed_cell(const char *cells, int index)
{
    while (index--)
        cells += strlen(cells) + 1;
    return cells;
}

void printed_word(text *out, const char *word)
{
    text_add(out, word);
    end_cells(out, CELL_COUNT);
}

/* `exact` and `doubles` may be NULL. */
static void write_number(text *out, const decimal *d, const fmpq *exact, const binary64 *doubles)
{
    decimal_write(out, d);
    end_cells(out, 1);
    decimal_write_radius(out, d);
    end_cells(out, 1);
    if (exact)
        text_add_fmpq(out, exact);
    end_cells(out, 1);
    if (doubles)
        binary64_write(out, *doubles);
    else
        end_cells(out, CELL_COUNT - CELL_DOUBLE);
}

static void write_fraction(text *out, const fmpq_t x, const request *q)
{
    if (q->form == FORM_TOLERANCE) {
        tolerance_write_fraction(out, x, q);
        return;
    }
    decimal d;
    decimal_init(&d);
    decimal_from_fraction(&d, x, q->digits);
    binary64 doubles = q->doubles ? binary64_from_fraction(x) : (binary64){0};
    write_number(out, &d, q->form == FORM_DIGITS ? NULL : x, q->doubles ? &doubles : NULL);
    decimal_clear(&d);
}

/* Whether the printed number is a fraction too. */
static bool apply_shape_exactly(fmpq_t out, const domain *D, const fmpq_t x, shape s, const model *m)
{
    fmpq_set(out, x);
    if (s.kind == SHAPE_PLAIN || fmpq_is_zero(x))
        return true;
    if (s.kind == SHAPE_ROOT)
        return domain_sqrt(D, out, x);
    if (s.kind == SHAPE_OVER_TWO_PI)
        return s.power == 0;
    fmpq_mul(out, x, m->temperature.factor);
    return m->temperature.form == BETA_RATIONAL;
}

void printed_exact(text *out, const domain *D, const void *value, shape s, const model *m, const request *q)
{
    if (D->kind != DOMAIN_FRACTION) {
        end_cells(out, CELL_EXACT);
        formula_write(out, D, value, m);
        end_cells(out, CELL_COUNT - CELL_EXACT);
        return;
    }
    fmpq_t printed;
    arb_t ball;
    fmpq_init(printed);
    arb_init(ball);
    if (apply_shape_exactly(printed, D, value, s, m)) {
        write_fraction(out, printed, q);
    } else {
        /* The printed number is irrational, so some precision decides it. */
        printed_state state = PRINTED_WANT_PRECISION;
        s.tie_suffices = false;
        for (slong precision = 4 * q->digits + 128; state != PRINTED_DONE; precision *= 2) {
            arb_set_fmpq(ball, value, precision);
            state = printed_ball(out, ball, precision, s, NULL, false, m, q);
        }
    }
    fmpq_clear(printed);
    arb_clear(ball);
}

static void apply_shape(arb_t y, const arb_t x, shape s, const model *m, slong precision)
{
    if (s.kind == SHAPE_PLAIN) {
        arb_set(y, x);
    } else if (s.kind == SHAPE_ROOT) {
        arb_sqrtpos(y, x, precision);
    } else if (s.kind == SHAPE_TIMES_BETA) {
        beta_ball(y, &m->temperature, precision);
        arb_mul(y, y, x, precision);
    } else {
        arb_const_pi(y, precision);
        arb_mul_2exp_si(y, y, 1);
        arb_pow_ui(y, y, (ulong)s.power, precision);
        arb_div(y, x, y, precision);
    }
}

typedef struct {
    shape shape;
    const witness *witness;
    bool last;
    const model *model;
    const request *request;
} circumstances;

static printed_state state_after(testimony said, const circumstances *c)
{
    if (said == WITNESS_AGREES)
        return PRINTED_DONE;
    return c->last                  ? PRINTED_AT_LIMIT
           : said == WITNESS_DENIES ? PRINTED_WANT_PRECISION
                                    : PRINTED_WANT_WITNESS;
}

/* Whether a value in the domain would be printed as this number. */
static bool undo_shape(fmpq_t value, const fmpq_t printed, shape s, const temperature *t)
{
    fmpq_set(value, printed);
    if (s.kind == SHAPE_PLAIN || fmpq_is_zero(printed))
        return true;
    if (s.kind == SHAPE_OVER_TWO_PI)
        return s.power == 0;
    if (s.kind == SHAPE_ROOT)
        fmpq_mul(value, value, value);
    else if (t->form == BETA_RATIONAL)
        fmpq_div(value, value, t->factor);
    return s.kind == SHAPE_ROOT || t->form == BETA_RATIONAL;
}

/* What to do about a ball that holds the printed number `candidate`, which would be hard to round. */
static printed_state consult_witness(const circumstances *c, const fmpq_t candidate, int quorum)
{
    fmpq_t value;
    fmpq_init(value);
    const bool possible = undo_shape(value, candidate, c->shape, &c->model->temperature);
    const testimony said = possible ? witness_ask(c->witness, value, quorum) : WITNESS_DENIES;
    fmpq_clear(value);
    return state_after(said, c);
}

static bool is_final(printed_state state)
{
    return state == PRINTED_DONE || state == PRINTED_AT_LIMIT || state == PRINTED_AS_TIE;
}

static printed_state unresolved(text *out, const circumstances *c)
{
    if (c->last)
        printed_word(out, "unresolved");
    return c->last ? PRINTED_AT_LIMIT : PRINTED_WANT_PRECISION;
}

static printed_state write_near_zero(text *out, const arb_t y, printed_state state, const circumstances *c)
{
    decimal d;
    arb_t range;
    decimal_init(&d);
    arb_init(range);
    if (decimal_zero_for(&d, y, c->request->digits)) {
        /* The doubles enclose the printed radius, not the ball, which differs between kernels. */
        arb_ui_pow_ui(range, 10, (ulong)c->request->digits, 128);
        arb_inv(range, range, 128);
        binary64 doubles = binary64_from_ball(range);
        doubles = (binary64){0, -doubles.above, doubles.above, true};
        write_number(out, &d, NULL, c->request->doubles ? &doubles : NULL);
    } else {
        state = unresolved(out, c);
    }
    decimal_clear(&d);
    arb_clear(range);
    return state;
}

static printed_state find_doubles(binary64 *doubles, const arb_t y, const circumstances *c)
{
    arf_t boundary;
    fmpq_t candidate;
    arf_init(boundary);
    fmpq_init(candidate);
    boundary_state place = binary64_boundary(boundary, y, c->request->search_is_short);
    /* Far outside the range of doubles there are no boundaries. */
    if (arf_cmpabs_2exp_si(boundary, -1100) < 0 || arf_cmpabs_2exp_si(boundary, 1100) > 0)
        place = BOUNDARY_CLEAR;
    printed_state state = place != BOUNDARY_UNKNOWN || c->last ? PRINTED_DONE : PRINTED_WANT_PRECISION;
    if (place == BOUNDARY_POSSIBLE) {
        arf_get_fmpq(candidate, boundary);
        state = c->last ? PRINTED_DONE : consult_witness(c, candidate, PRIMES_TO_STOP);
    }
    *doubles = place == BOUNDARY_POSSIBLE || place == BOUNDARY_TOUCHING ? binary64_around(boundary)
                                                                        : binary64_from_ball(y);
    arf_clear(boundary);
    fmpq_clear(candidate);
    return state;
}

/* A hundredth of a unit in the last place, or less. */
static bool is_narrow(const arb_t y, slong digits)
{
    return (double)arb_rel_accuracy_bits(y) > (double)(digits + 2) * log2(10);
}

static printed_state write_nonzero(text *out, const arb_t y, const circumstances *c)
{
    decimal d;
    fmpq_t tie;
    decimal_init(&d);
    fmpq_init(tie);
    binary64 doubles = {0};
    rounding outcome = decimal_from_ball(&d, tie, y, c->request->digits);
    printed_state state = outcome == ROUNDED ? PRINTED_DONE : PRINTED_WANT_PRECISION;
    if (outcome == ROUNDS_TIED && c->shape.tie_suffices && is_narrow(y, c->request->digits))
        state = PRINTED_AS_TIE;
    else if (outcome == ROUNDS_TIED)
        state = consult_witness(c, tie, PRIMES_TO_STOP);
    if (is_final(state) && c->request->doubles) {
        printed_state of_doubles = find_doubles(&doubles, y, c);
        state = is_final(of_doubles) ? state : of_doubles;
    }
    if (is_final(state))
        write_number(out, &d, NULL, c->request->doubles ? &doubles : NULL);
    else if (c->last)
        state = write_near_zero(out, y, PRINTED_AT_LIMIT, c);
    decimal_clear(&d);
    fmpq_clear(tie);
    return state;
}

static printed_state write_infinite(text *out, const circumstances *c)
{
    const printed_state state = state_after(witness_ask(c->witness, NULL, PRIMES_TO_CLAIM), c);
    if (is_final(state))
        printed_word(out, state == PRINTED_DONE ? "undefined" : "unresolved");
    return state;
}

/* A square that may be negative may have no root, so no radius around 0 would hold. */
static printed_state write_possible_zero(text *out, const arb_t value, const arb_t y, const circumstances *c)
{
    const bool may_not_exist = c->shape.kind == SHAPE_ROOT && !arb_is_nonnegative(value);
    const fmpq zero = {0, 1};
    const printed_state state = consult_witness(c, &zero, may_not_exist ? PRIMES_TO_CLAIM : PRIMES_TO_STOP);
    if ((may_not_exist || c->request->search_is_short) && state == PRINTED_AT_LIMIT)
        return unresolved(out, c);
    return is_final(state) ? write_near_zero(out, y, state, c) : state;
}

static printed_state write_within_tolerance(text *out, const arb_t value, const arb_t y,
                                            const circumstances *c)
{
    const bool may_not_exist = c->shape.kind == SHAPE_ROOT && !arb_is_nonnegative(value);
    const printed_state state =
        may_not_exist ? consult_witness(c, &(fmpq){0, 1}, PRIMES_TO_CLAIM) : PRINTED_DONE;
    return state != PRINTED_DONE || tolerance_write_ball(out, y, c->request) ? state : PRINTED_WANT_PRECISION;
}

printed_state printed_ball(text *out, const arb_t value, slong precision, shape s, const witness *w,
                           bool last, const model *m, const request *q)
{
    const circumstances c = {s, w, last && q->form != FORM_TOLERANCE, m, q};
    if (!arb_is_finite(value))
        return write_infinite(out, &c);
    if (s.kind == SHAPE_ROOT && arb_is_negative(value)) {
        printed_word(out, "undefined");
        return PRINTED_DONE;
    }
    arb_t y;
    arb_init(y);
    apply_shape(y, value, s, m, precision + 16);
    printed_state state = PRINTED_DONE;
    if (q->form == FORM_TOLERANCE)
        state = write_within_tolerance(out, value, y, &c);
    else if (arb_is_zero(s.kind == SHAPE_ROOT ? value : y))
        write_fraction(out, &(fmpq){0, 1}, q);
    else if (arb_contains_zero(value))
        state = write_possible_zero(out, value, y, &c);
    else
        state = write_nonzero(out, y, &c);
    arb_clear(y);
    return state;
}
