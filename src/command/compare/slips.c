#include "command/compare/slips.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"
#include "command/compare/candidates.h"
#include "command/compare/symptoms.h"

/* With enough digits to tell it from 1. */
static void add_fitted(text *t, double x)
{
    const double digits = fmin(3 + fmax(floor(-log10(fabs(x - 1))), 0), 12);
    const double place = pow(10, floor(log10(fabs(x))) + 1 - digits);
    text_add_double(t, place > 0 ? rint(x / place) * place : x, 14);
}

static void add_lines(text *t, const fit *f, fitting kind)
{
    const char *before = " (the file holds ";
    for (observable o = 0; o < OBS_COUNT; o++) {
        if (f->factors[o] == 0)
            continue;
        text_add(t, before);
        add_fitted(t, f->factors[o]);
        text_format(t, " %s", observable_names[o]);
        if (kind == FITTED_LINE) {
            text_add(t, f->offsets[o] < 0 ? " - " : " + ");
            text_add_double(t, fabs(f->offsets[o]), 3);
        }
        before = ", ";
    }
    text_add(t, ")");
}

static void add_slip(text *t, const fit *f, int which)
{
    const slip *s = f->slips[which];
    text_add(t, s->family && f->is_vague ? s->family : s->words);
    if (s->fitting == FITTED_AMOUNT) {
        text_add(t, " ");
        add_fitted(t, f->amount);
    } else if (s->fitting) {
        add_lines(t, f, s->fitting);
    }
    if (s->flags && !f->confined[which])
        text_format(t, " (%s)", s->flags);
    if (f->confined[which]) {
        text_add(t, " (in ");
        text_add_observables(t, f->confined[which]);
        text_add(t, " only)");
    }
}

static void add_fit(text *t, const fit *f)
{
    add_slip(t, f, 0);
    if (f->slips[1]) {
        text_add(t, ", and also ");
        add_slip(t, f, 1);
    }
    if (f->stand_in)
        text_format(t, " (estimated from a ring of %ld sites)", f->stand_in);
    if (f->untested) {
        text_add(t, " (not tried on ");
        text_add_observables(t, f->untested);
        text_add(t, ")");
    }
    if (f->until >= 0)
        text_format(t, " (tried up to t = %ld)", f->until);
}

static void add_candidates(text *t, const candidates *found)
{
    const fit *first = found->fits;
    bool is_pliable = false;
    for (size_t i = 0; i < found->count; i++) {
        is_pliable |= fit_is_fitted(first + i);
        text_add(t, i ? "; or " : "");
        add_fit(t, first + i);
    }
    if (found->further)
        text_format(t, "; or in %zu more ways", found->further);
    if (found->count > 1)
        text_format(t, "; the file does not tell these apart%s",
                    is_pliable ? ", or from other mistakes of like effect" : "");
    else if (!first->slips[1] && first->slips[0]->advice)
        text_format(t, "; %s", first->slips[0]->advice);
    if (first->rounding.coarsest) {
        text_add(t, "; and then only ");
        text_add_rounding(t, &first->rounding);
    }
}

static void add_finding(text *t, const candidates *found, const evidence *e)
{
    const certainty certain = candidates_certainty(found);
    const bool is_blurred = certain == BY_CHANCE && found->count;
    /* Zeros, constants and tiny errors speak for themselves. */
    const bool is_unexplained = certain != AMONG_THEM && size_of_errors(e) == LARGE && e->sharpness > 0;
    if (is_unexplained)
        text_add(t, is_blurred ? "the file is too coarse to show a cause: "
                               : "none of the usual slips explains it: ");
    if (certain != AMONG_THEM) {
        text_add_symptoms(t, e);
        text_add_doubt_of_errors(t, e);
    }
    if (certain != BY_CHANCE) {
        text_add(t, certain == AMONG_THEM ? "it would agree " : "; it can be fitted, which proves little, ");
        add_candidates(t, found);
    }
    if (found->untried)
        text_format(t, "; %zu slip%s could not be tried", found->untried, found->untried > 1 ? "s" : "");
    if (is_unexplained && !e->comparison->criterion.estimates)
        text_add(t, "; if it is a simulation, give a column stderr or --sample-size");
}

spinref_status find_slip(text *finding, const comparison *c)
{
    evidence e;
    candidates found;
    spinref_status status = evidence_gather(&e, c);
    if (!status && !blame_few_digits(finding, &e) && !blame_few_samples(finding, &e)) {
        status = candidates_find(&found, &e);
        if (!status)
            add_finding(finding, &found, &e);
    }
    free(e.data);
    return status;
}
