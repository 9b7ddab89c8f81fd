/* An integer comes back from its residues. */
#include "arith/crt.h"
#include "arith/residue.h"
#include "support/testing.h"

static void integers_of_either_sign_come_back(void **state)
{
    enum { MOST = 300 };
    static const slong counts[] = {1, 2, 128, 129, 256, MOST};
    ulong primes[MOST];
    for (int i = 0; i < MOST; i++)
        primes[i] = prime_below(i ? primes[i - 1] : PRIME_CEILING);
    fmpz *residues = _fmpz_vec_init(MOST + 2), *n = residues + MOST, *back = n + 1;
    for (int round = 0; round < 12; round++) {
        const slong count = counts[round / 2];
        crt c;
        crt_init(&c, primes, count);
        fmpz_set_si(n, round % 2 ? -3 : 3);
        fmpz_pow_ui(n, n, (ulong)(30 * count) | 1);
        fmpz_tdiv_q_2exp(n, n, 1);
        for (slong i = 0; i < count; i++)
            fmpz_set_ui(residues + i, fmpz_fdiv_ui(n, primes[i]));
        crt_lift(back, &c, residues);
        assert_true(fmpz_equal(back, n));
        crt_clear(&c);
    }
    _fmpz_vec_clear(residues, MOST + 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(integers_of_either_sign_come_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
