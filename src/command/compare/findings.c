#include "command/compare/findings.h"

#include "result/numeral.h"

void judge_at(findings *f, const user_value *r, slong row)
{
    const comparison *c = &f->comparison;
    const char *value = user_value_text(c->list, r);
    judgement *j = &f->judgement;
    slong precision =
        row < 0 ? numeral_precision(value, "") : reference_precision(c->reference, (size_t)row, value);
    arb_zero(j->radius);
    if (row < 0)
        numeral_ball(j->expected, value, precision);
    else
        reference_value(j->expected, j->radius, c->reference, (size_t)row, precision);
    judge(j, &c->criterion, c->list, r, precision);
}
