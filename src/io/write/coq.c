/* Exact values as theorems about proofs/Model.v. Only numbers and fixed words are written: a result may have
   been read from a file, and no text of it may become Coq code. */
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/write/coq_plan.h"
#include "io/write/write.h"
#include "model/number.h"

enum { COQ_FORMAT_VERSION = 1 };

/* A whole number, or one divided by a positive one. */
static bool is_fraction(const char *cell)
{
    const char *numerator = cell + (*cell == '-'), *end = numerator + strspn(numerator, "0123456789");
    if (end == numerator || !*end)
        return end != numerator;
    return end[0] == '/' && end[1] && end[1] != '0' && !end[1 + strspn(end + 1, "0123456789")];
}

/* Leaves *index alone if the cell is empty. */
static bool read_index(int32_t *index, const char *cell, slong least, slong most)
{
    spinref_error unused;
    slong value = *index;
    bool valid = !*cell || !parse_integer(&value, span_of(cell), least, most, "index", &unused);
    *index = (int32_t)value;
    return valid;
}

static bool read_key(row_key *key, const model *m, const spinref_result *result, size_t row)
{
    slong last_site = model_is_sample(m) ? m->sites - 1 : 0;
    bool valid = read_index(&key->site, result_cell(result, row, COLUMN_SITE), 0, last_site) &&
                 read_index(&key->r, result_cell(result, row, COLUMN_R), -LIMIT_DISTANCE, LIMIT_DISTANCE) &&
                 read_index(&key->t, result_cell(result, row, COLUMN_T), 0, LIMIT_TIME) &&
                 read_index(&key->s, result_cell(result, row, COLUMN_S), 0, key->t);
    slong partner = (slong)key->site + key->r;
    return valid && (m->geometry != GEOMETRY_OPEN || (partner >= 0 && partner <= last_site));
}

static spinref_status read_claims(coq_claims *claims, const model *m, const spinref_result *result,
                                  spinref_error *error)
{
    size_t rows = spinref_result_rows(result);
    claims->keys = calloc(rows + 1, sizeof *claims->keys);
    claims->fractions = (const char **)calloc(rows + 1, sizeof *claims->fractions);
    if (!claims->keys || !claims->fractions)
        return OUT_OF_MEMORY(error);
    for (size_t row = 0; row < rows; row++) {
        const char *name = result_cell(result, row, COLUMN_OBSERVABLE);
        const char *fraction = result_cell(result, row, COLUMN_EXACT);
        row_key key = {0};
        while (key.observable < OBS_COUNT && strcmp(name, observable_names[key.observable]) != 0)
            key.observable++;
        if (coq_omits(key.observable, result->job))
            continue;
        if (!is_fraction(fraction))
            return REFUSE(error, "--format coq states fractions, and row %zu has none", row + 1);
        if (key.observable == OBS_COUNT || !read_key(&key, m, result, row))
            return REFUSE(error, "--format coq: row %zu is no observable of the model", row + 1);
        claims->keys[claims->count] = key;
        claims->fractions[claims->count++] = fraction;
    }
    return SPINREF_OK;
}

static void put_rational(const fmpq_t q, FILE *out)
{
    fputs("(Q2Qc (", out);
    fmpz_fprint(out, fmpq_numref(q));
    fputs(" # ", out);
    fmpz_fprint(out, fmpq_denref(q));
    fputs("))", out);
}

static void put_in_units(const model *m, const fmpq_t value, FILE *out)
{
    fmpz_t k;
    fmpz_init(k);
    model_in_units(k, m, value);
    fputc('(', out);
    fmpz_fprint(out, k);
    fputs(")%Z", out);
    fmpz_clear(k);
}

/* The draws are sorted by bond, so each run of them gives P(J) and P(theta | J). */
static void put_disorder(const model *m, FILE *out)
{
    fmpq_t total, conditional;
    fmpq_init(total);
    fmpq_init(conditional);
    fputs("Definition disorder := [", out);
    for (slong start = 0, end = 0; start < m->entries; start = end) {
        for (fmpq_zero(total); end < m->entries && fmpq_equal(m->bond + end, m->bond + start); end++)
            fmpq_add(total, total, m->weight + end);
        fputs(start ? ";\n  Bond " : "\n  Bond ", out);
        put_in_units(m, m->bond + start, out);
        fputc(' ', out);
        put_rational(total, out);
        for (slong i = start; i < end; i++) {
            fmpq_div(conditional, m->weight + i, total);
            fputs(i > start ? "; (" : " [(", out);
            put_in_units(m, m->field + i, out);
            fputs(", ", out);
            put_rational(conditional, out);
            fputc(')', out);
        }
        fputc(']', out);
    }
    fputs("].\n", out);
    fmpq_clear(total);
    fmpq_clear(conditional);
}

static void put_start(const model *m, slong first, slong sites, FILE *out)
{
    if (m->start != START_PRODUCT) {
        fputs(m->temperature.form == BETA_INFINITE ? "ground_state" : "equilibrium", out);
        return;
    }
    for (slong i = 0; i < sites; i++) {
        fputs(i ? "; " : "(independent [", out);
        put_rational(m->m0 + wrap(first + i, m->entries), out);
    }
    fputs("])", out);
}

static void put_sample(const model *m, const coq_plan *plan, slong first, FILE *out)
{
    for (slong i = 0; i < plan->sites; i++) {
        fputs(i ? "; " : "\n    (* bonds *) [", out);
        if (i == 0 && plan->is_window)
            fputs("(0)%Z", out);
        else
            put_in_units(m, m->bond + wrap(first + i, m->entries), out);
    }
    for (slong i = 0; i < plan->sites; i++) {
        fputs(i ? "; " : "]\n    (* fields *) [", out);
        put_in_units(m, m->field + wrap(first + i, m->entries), out);
    }
    fputc(']', out);
}

static void put_subject(const model *m, const coq_plan *plan, slong first, FILE *out)
{
    static const char *const names[] = {"sample", "ring_average", "open_average"};
    if (plan->subject == COQ_INFINITE_CHAIN) {
        fputs("holds_in_infinite_chain x ", out);
        put_rational(m->m0, out);
        fputs(" disorder", out);
        return;
    }
    fprintf(out, "holds_in (%s x %ld\n    ", names[plan->subject], plan->sites);
    put_start(m, first, plan->sites, out);
    if (plan->subject == COQ_SAMPLE)
        put_sample(m, plan, first, out);
    else
        fputs(" disorder", out);
    fputc(')', out);
}

static void put_claim(const coq_plan *plan, slong first, const row_key *key, const char *fraction, FILE *out)
{
    slong j = key->site - first, i = j + key->r;
    if (plan->subject != COQ_INFINITE_CHAIN)
        i = wrap(i, plan->sites);
    else if (i < 0) {
        j -= i;
        i = 0;
    }
    if (key->observable == OBS_M)
        fprintf(out, "Equals (m %ld %d)", j, key->t);
    else
        fprintf(out, "Equals (%s %ld %ld %d %d)", observable_names[key->observable], i, j, key->t, key->s);
    int numerator = (int)strcspn(fraction, "/");
    fprintf(out, " (%.*s # %s)", numerator, fraction, fraction[numerator] ? fraction + numerator + 1 : "1");
}

/* A window has the claims about `site`; any other subject has them all, and `site` is 0. */
static void put_theorem(const model *m, const coq_plan *plan, const coq_claims *claims, slong site, FILE *out)
{
    char name[48] = "values";
    slong first = site + plan->first;
    if (plan->is_window && model_is_sample(m))
        snprintf(name, sizeof name, "values_at_site_%ld", site);
    fputc('\n', out);
    if (plan->is_window)
        fprintf(
            out,
            "(* The sites %ld to %ld of the infinite chain, renumbered from 0. They hold the light cones of\n"
            "   these values. That the rest of the chain has no effect is not proved here. *)\n",
            first, first + plan->sites - 1);
    fprintf(out, "Theorem %s :\n  Forall (", name);
    put_subject(m, plan, first, out);
    fputs(") [", out);
    const char *separator = "\n  ";
    for (slong i = 0; i < claims->count; i++)
        if (!plan->is_window || claims->keys[i].site == site) {
            fputs(separator, out);
            put_claim(plan, first, claims->keys + i, claims->fractions[i], out);
            separator = ";\n  ";
        }
    fprintf(out, "].\nProof. by_computation. Qed.\nPrint Assumptions %s.\n", name);
}

static void put_file(const model *m, const coq_plan *plan, const coq_claims *claims, FILE *out)
{
    fprintf(
        out,
        "(* Exact values from spinref, Coq format %d, as claims about its proofs/Model.v. To check them,\n"
        "   build the target `proofs` and run: coqc -Q build/proofs/Spinref Spinref FILE.v\n\n"
        "   `m i t` is the mean of spin i at time t. `C i j t s` and `TG i j t s` join spin i at time t\n"
        "   to spin j at time s. Bonds and fields are in the unit u = ",
        COQ_FORMAT_VERSION);
    fmpq_fprint(out, m->unit);
    fputs(", and x = exp(-2 beta u). *)\n\nFrom Spinref Require Import Check.\n\nDefinition x := ", out);
    put_rational(plan->x, out);
    fputs(".\n", out);
    if (!model_is_sample(m))
        put_disorder(m, out);
    slong theorems = m->geometry == GEOMETRY_PERIODIC ? m->sites : 1;
    for (slong site = 0; site < theorems; site++)
        put_theorem(m, plan, claims, site, out);
}

spinref_status write_coq(const spinref_result *result, FILE *out, spinref_error *error)
{
    spinref_job *job = job_copy(result->job); /* parsing writes its message into the job */
    if (!job)
        return OUT_OF_MEMORY(error);
    model m;
    coq_plan plan;
    coq_claims claims = {0};
    model_init(&m);
    coq_plan_init(&plan);
    spinref_status status = model_parse(&m, job);
    if (status)
        *error = job->error;
    if (!status)
        status = read_claims(&claims, &m, result, error);
    if (!status)
        status = coq_plan_choose(&plan, &m, &claims, error);
    if (!status)
        put_file(&m, &plan, &claims, out);
    spinref_job_free(job);
    free(claims.keys);
    free((void *)claims.fractions);
    coq_plan_clear(&plan);
    model_clear(&m);
    return status;
}
