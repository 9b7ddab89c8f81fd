/* Random models of all the wider dynamics against brute force. SPINREF_TEST_MULTIPLIER=25 makes it 5,000. */
#include <stdlib.h>

#include "model/symmetry.h"
#include "support/trial.h"

/* What symmetry claims must be true even of a model that no engine serves. */
static void assert_symmetries_hold(const trial *t, const oracle_values *v)
{
    spinref_job *job = job_from("%s", text_string(&t->flags));
    model m;
    request q = {0};
    row_key *keys = NULL;
    slong count = 0;
    model_init(&m);
    assert_done(model_parse(&m, job), job);
    assert_done(request_parse(&q, job, &m, 0), job);
    assert_done(rows_list(&keys, &count, &m, &q, &job->error), job);
    const symmetries sym = symmetries_of(&m);
    fmpq *truth = _fmpq_vec_init(2), *claim = truth + 1;
    for (const row_key *key = keys; key < keys + count; key++) {
        const row_key canonical = symmetry_canonical(&sym, *key);
        oracle_row(truth, v, t->ring.sites, *key);
        if (!symmetry_value(&sym, &canonical, claim))
            oracle_row(claim, v, t->ring.sites, canonical);
        if (!fmpq_equal(truth, claim))
            fail_msg("%s: %s site %d r %d t %d s %d", text_string(&t->flags),
                     observable_names[key->observable], key->site, key->r, key->t, key->s);
    }
    _fmpq_vec_clear(truth, 2);
    free(keys);
    request_clear(&q);
    model_clear(&m);
    spinref_job_free(job);
}

static void assert_solves(const trial *t, const oracle_values *v, const char *engine, const char *form)
{
    spinref_result *result = solved("%s --engine %s %s", text_string(&t->flags), engine, form);
    assert_rows_are_the_oracles(result, v, t->ring.sites);
    spinref_result_free(result);
}

static void random_models_agree_with_brute_force(void **state)
{
    /* In fractions, in residues, and in fixed point. */
    static const char *const forms[] = {"--exact --kernel plain", "--exact --kernel scalar",
                                        "--tolerance 1e-25"};
    uint64_t seed = 14;
    for (slong round = 0; round < rounds(200); round++) {
        trial t = trial_choose(&seed);
        trial_write_flags(&t, 1);
        oracle_values *v = trial_solve(&t, 1);
        assert_symmetries_hold(&t, v);
        assert_solves(&t, v, "auto", "--exact");
        assert_solves(&t, v, "master", PICK(forms, &seed));
        if (t.geometry != GEOMETRY_RING && t.geometry != GEOMETRY_AVERAGED_RING &&
            t.ring.order == ORACLE_PARALLEL)
            assert_solves(&t, v, "transfer", PICK(forms, &seed));
        oracle_free(v);
        text_clear(&t.flags);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree_with_brute_force)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
