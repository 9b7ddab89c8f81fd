/* A job that is cancelled in the middle of long arithmetic stops there. Work is counted in FLINT's
   allocations, so no clock is needed. */
#include <stdlib.h>

#include "arith/kernel.h"
#include "support/solving.h"

/* Its table is most of the work. */
#define STAR "--graph 0-1,0-2,0-3,0-4,0-5,0-6,0-7,0-8,0-9,0-10,0-11,0-12"

static struct {
    spinref_job *job;
    slong count, cancel_at;
} allocations;

static void count_one(void)
{
    if (++allocations.count == allocations.cancel_at)
        spinref_job_cancel(allocations.job);
}

static void *allocate(size_t bytes)
{
    count_one();
    return malloc(bytes);
}

static void *allocate_zeros(size_t count, size_t bytes)
{
    count_one();
    return calloc(count, bytes);
}

static void *reallocate(void *block, size_t bytes)
{
    count_one();
    return realloc(block, bytes);
}

static slong work_of(const char *flags, slong cancel_at)
{
    spinref_result *result = NULL;
    allocations.job = job_from("%s --threads 1", flags);
    allocations.count = 0;
    allocations.cancel_at = cancel_at;
    assert_int_equal(spinref_solve(allocations.job, &result), cancel_at ? SPINREF_CANCELLED : SPINREF_OK);
    allocations.cancel_at = 0;
    spinref_result_free(result);
    spinref_job_free(allocations.job);
    return allocations.count;
}

static void little_work_follows_wherever_a_job_is_cancelled(void **state)
{
    static const char *const jobs[] = {
        "--m0 1/2 --series 70 --times 60 --observables m",
        "--m0 1/2 --series 2 --times 2000 --observables m",
        "--m0 1/3 --bonds 1:1/4,-1:3/4 --series 2 --times 200,401 --distances 1 --observables C",
        "--start equilibrium --series 70 --times 0,30 --distances 2 --observables C",
        "--sample-fields 1,-1,2,0,1 --start equilibrium --series 70 --tmax 0 --observables m --kernel plain",
        "--fields 1/2,-1/2 --m0 1/2 --sites 3 --series 70 --times 4 --observables m --kernel plain",
        STAR " --beta 1 --m0 1/2 --times 1 --observables m --digits 60",
        STAR " --beta 1 --start equilibrium --times 0 --observables C --distances 1 --digits 60",
        STAR " --temperature 0 --start gibbs --times 0 --observables C --distances 1",
        STAR " --m0 1/2 --series 2 --times 1 --observables m"};
    uint64_t seed = 18;
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        const slong whole = work_of(jobs[i], 0);
        for (slong round = 0; round < rounds(6); round++) {
            const slong at = 1 + random_below(&seed, whole * 9 / 10), after = work_of(jobs[i], at) - at;
            if (after > whole / 8)
                fail_msg("%s: %ld of %ld allocations came after number %ld", jobs[i], after, whole, at);
        }
    }
}

static void a_product_of_residues_stops_within_a_series(void **state)
{
    enum { TERMS = 1000 };
    const ulong prime = prime_below(PRIME_CEILING);
    spinref_job *job = spinref_job_new();
    monitor m;
    residue_algebra A;
    monitor_init(&m, job);
    residue_algebra_init(&A, &residue_scalar, &prime, TERMS);
    A.algebra.monitor = &m;
    void *ones = algebra_new(&A.algebra, 2), *square = algebra_at(&A.algebra, ones, 1);
    for (slong k = 0; k < TERMS; k++)
        residue_set(&A, ones, k, 0, 1);
    spinref_job_cancel(job);
    A.algebra.ops->mul(&A.algebra, square, ones, ones, 1);
    assert_int_equal(residue_get(&A, square, TERMS / 2, 0), 0);
    A.algebra.monitor = NULL;
    A.algebra.ops->mul(&A.algebra, square, ones, ones, 1);
    assert_int_equal(residue_get(&A, square, TERMS / 2, 0), TERMS / 2 + 1);
    algebra_free(&A.algebra, ones, 2);
    spinref_job_free(job);
}

int main(void)
{
    __flint_set_memory_functions(allocate, allocate_zeros, reallocate, free);
    const struct CMUnitTest tests[] = {cmocka_unit_test(little_work_follows_wherever_a_job_is_cancelled),
                                       cmocka_unit_test(a_product_of_residues_stops_within_a_series)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
