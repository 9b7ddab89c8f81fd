/* Every row operation of every kernel, against plain fractions. */
#include "arith/domain.h"
#include "arith/kernel.h"
#include "support/testing.h"

enum { OPERATIONS = 12 };

/* One vector holds all operands, in four parts: out, u, v, and a gate's matrices. */
typedef struct {
    int operation;
    slong n, part, offset;
    gate gate;
    ulong mask;
} call;

static call random_call(uint64_t *seed)
{
    const int bits = 1 + (int)random_below(seed, random_below(seed, 20) ? 6 : 11);
    call c = {.operation = (int)random_below(seed, OPERATIONS), .n = WORD(1) << bits};
    c.part = FLINT_MAX(2 * c.n, 16);
    c.offset = FLINT_MAX(c.n, 4) * random_below(seed, 2);
    c.gate = (gate){NULL, (int)random_below(seed, bits), (int)random_below(seed, bits), random_below(seed, 2),
                    NULL};
    c.gate.control = c.gate.control == c.gate.bit ? NO_CONTROL : c.gate.control;
    c.mask = (ulong)random_below(seed, c.n);
    return c;
}

/* Many terms on short rows, which fill the accumulators several times. */
static void combine_many(const algebra *A, void *out, const void *u, const void *v, call c)
{
    const slong length = FLINT_MIN(WORD(1) << c.gate.bit, 8);
    scaled_row *terms = flint_malloc((size_t)c.n * sizeof *terms);
    for (slong k = 0; k < c.n; k++)
        terms[k] = (scaled_row){algebra_at(A, u, k * length % c.n), algebra_at(A, v, 2 * k % c.n)};
    A->ops->combine(A, out, length, 2, terms, c.n);
    flint_free(terms);
}

static void perform(const algebra *A, void *all, call c)
{
    void *out = algebra_at(A, all, c.offset);
    const void *u = algebra_at(A, all, c.part + c.offset), *v = algebra_at(A, all, 2 * c.part);
    c.gate.matrix = algebra_at(A, all, 3 * c.part + (c.gate.control == NO_CONTROL ? 4 : 8));
    const slong rows = WORD(1) << c.gate.bit;
    switch (c.operation) {
    case 0:
        A->ops->zero(A, out, c.n);
        break;
    case 1:
        A->ops->copy(A, out, u, c.n);
        break;
    case 2:
        A->ops->reverse(A, out, u, c.n);
        break;
    case 3:
        A->ops->transpose(A, all, rows, 2 * rows, u, rows, c.n / rows);
        break;
    case 4:
        A->ops->add(A, out, u, c.n);
        break;
    case 5:
        A->ops->mul(A, out, u, v, c.n);
        break;
    case 6:
        A->ops->addmul(A, out, u, algebra_at(A, v, 1), c.n);
        break;
    case 7:
        A->ops->apply(A, out, c.mask % 2 ? out : u, c.n, &c.gate);
        break;
    case 8:
        A->ops->dot(A, algebra_at(A, out, 1), u, v, c.n);
        break;
    case 9:
        A->ops->environment(A, out, u, v, c.n, c.gate.bit);
        break;
    case 10:
        combine_many(A, out, u, v, c);
        break;
    default:
        A->ops->tally(A, out, u, c.n, c.mask);
    }
}

/* No result can reach 1. A third of the time every bit is set, which fills the accumulators. */
static void random_operands(fmpq *all, call c, uint64_t *seed)
{
    const bool extreme = random_below(seed, 3) == 0;
    for (slong i = 0; i < 4 * c.part; i++) {
        const slong part = i / c.part;
        const ulong scale = part == 2 ? 1 : part == 1 ? 2 * (ulong)c.n : 2;
        fmpq_set_si(all + i, extreme ? 999 : random_below(seed, 1000), 999 * scale);
    }
}

static void fixed_point_stays_just_below(const domain *D, kernel_choice choice, uint64_t *seed)
{
    const call c = random_call(seed);
    const slong bits = 1 + random_below(seed, random_below(seed, 10) ? 400 : FIXED_MOST_BITS + 64),
                size = 4 * c.part;
    fixed_algebra A;
    fixed_algebra_init(&A, fixed_kernel_for(choice, bits), bits);
    fmpq *exact = algebra_new(&D->algebra, size);
    void *fixed = algebra_new(&A.algebra, size);
    arb_t ball;
    fmpq_t loss;
    arb_init(ball);
    fmpq_init(loss);
    random_operands(exact, c, seed);
    for (slong i = 0; i < size; i++) {
        arb_set_fmpq(ball, exact + i, bits + 200);
        fixed_set_below(&A, algebra_at(&A.algebra, fixed, i), ball);
    }
    perform(&D->algebra, exact, c);
    perform(&A.algebra, fixed, c);
    for (slong i = 0; i < size; i++) {
        fixed_get_arf(&A, arb_midref(ball), algebra_at(&A.algebra, fixed, i));
        arf_get_fmpq(loss, arb_midref(ball));
        fmpq_sub(loss, exact + i, loss);
        fmpq_mul_2exp(loss, loss, (ulong)A.limbs * (ulong)A.limb_bits);
        if (fmpq_sgn(loss) != fmpq_sgn(exact + i) || fmpq_cmp_ui(loss, (ulong)(c.n * (2 * A.limbs + 4))) > 0)
            fail_msg("%s, operation %d, n = %ld, %d limbs: element %ld", kernel_names[choice], c.operation,
                     c.n, A.limbs, i);
    }
    arb_clear(ball);
    fmpq_clear(loss);
    algebra_free(&D->algebra, exact, size);
    algebra_free(&A.algebra, fixed, size);
}

static ulong reduced(const fmpq_t q, nmod_t modulus)
{
    return nmod_div(fmpz_fdiv_ui(fmpq_numref(q), modulus.n), fmpz_fdiv_ui(fmpq_denref(q), modulus.n),
                    modulus);
}

static void residues_are_exact(const domain *D, kernel_choice choice, uint64_t *seed)
{
    const call c = random_call(seed);
    const slong size = 4 * c.part;
    ulong primes[RESIDUE_MOST_LANES];
    for (int lane = 0; lane < RESIDUE_MOST_LANES; lane++)
        primes[lane] = prime_below(lane ? primes[lane - 1] : PRIME_CEILING);
    residue_algebra A;
    residue_algebra_init(&A, residue_kernel_for(choice), primes, 1);
    fmpq *exact = algebra_new(&D->algebra, size);
    void *residues = algebra_new(&A.algebra, size);
    random_operands(exact, c, seed);
    for (slong i = 0; i < size; i++)
        for (int lane = 0; lane < A.kernel->lanes; lane++)
            residue_set(&A, algebra_at(&A.algebra, residues, i), 0, lane,
                        reduced(exact + i, A.modulus[lane]));
    perform(&D->algebra, exact, c);
    perform(&A.algebra, residues, c);
    for (slong i = 0; i < size; i++)
        for (int lane = 0; lane < A.kernel->lanes; lane++)
            if (residue_get(&A, algebra_at(&A.algebra, residues, i), 0, lane) !=
                reduced(exact + i, A.modulus[lane]))
                fail_msg("%s, operation %d, n = %ld: element %ld", kernel_names[choice], c.operation, c.n, i);
    algebra_free(&D->algebra, exact, size);
    algebra_free(&A.algebra, residues, size);
}

static void every_kernel_agrees_with_fractions(void **state)
{
    model m;
    domain D;
    model_init(&m);
    domain_init(&D, DOMAIN_FRACTION, 0, &m);
    uint64_t seed = 7;
    for (kernel_choice choice = KERNEL_SCALAR; choice <= KERNEL_IFMA; choice++) {
        print_message("%s%s\n", kernel_names[choice], kernel_is_available(choice) ? "" : ": not on this CPU");
        for (slong round = 0; kernel_is_available(choice) && round < rounds(600); round++) {
            fixed_point_stays_just_below(&D, choice, &seed);
            if (round % 3 == 0)
                residues_are_exact(&D, choice, &seed);
        }
    }
    domain_clear(&D);
    model_clear(&m);
}

/* Entries of every size, with ties, zeros and ones. */
static void random_matrix(arb_ptr matrix, uint64_t *seed, slong precision)
{
    for (int e = 0; e < 4; e++) {
        arb_set_si(matrix + e, random_below(seed, 2) ? 7 : random_below(seed, 8));
        arb_div_ui(matrix + e, matrix + e, 7, precision);
        arb_mul_2exp_si(matrix + e, matrix + e, random_below(seed, 4) ? 0 : -random_below(seed, precision));
    }
}

/* The row sums to 1, so results come as near to 1 as they may. Returns how many gates it took. */
static int split_gates_stay_just_below(const model *m, kernel_choice choice, uint64_t *seed)
{
    enum { MOST_BITS = 12 };
    const slong bits = 1 + random_below(seed, 400), length_bits = 6 + random_below(seed, MOST_BITS - 5),
                n = WORD(1) << length_bits;
    const slong size = n + (4L + SPLIT_ELEMENTS) * MOST_BITS;
    fixed_algebra F;
    domain D;
    fixed_algebra_init(&F, fixed_kernel_for(choice, bits), bits);
    const slong places = (slong)F.limbs * F.limb_bits;
    domain_init(&D, DOMAIN_BALL, 3 * places, m);
    const algebra *A = &F.algebra;
    arb_ptr exact = algebra_new(&D.algebra, n + 5), matrix = exact + n, loss = matrix + 4;
    void *fixed = algebra_new(A, size);
    for (slong i = 0; i < n; i += 2) {
        const slong part = random_below(seed, 4);
        for (slong j = 0; j < 2; j++) {
            arb_set_si(exact + i + j, j ? part : 3 - part);
            arb_div_ui(exact + i + j, exact + i + j, 3 * (ulong)n / 2, D.precision);
            fixed_set_below(&F, algebra_at(A, fixed, i + j), exact + i + j);
        }
    }
    gate gates[MOST_BITS];
    split_matrix splits[MOST_BITS];
    int count = 0;
    for (int bit = (int)length_bits - 1; bit >= 0; bit--) {
        void *stored = algebra_at(A, fixed, n + (slong)SPLIT_ELEMENTS * MOST_BITS + 4L * bit);
        random_matrix(matrix, seed, places + 20);
        for (int e = 0; e < 4; e++)
            fixed_set_below(&F, algebra_at(A, stored, e), matrix + e);
        gates[count] = (gate){stored, bit, NO_CONTROL, random_below(seed, 2), splits + count};
        if (!A->ops->split(A, splits + count, algebra_at(A, fixed, n + (slong)SPLIT_ELEMENTS * bit),
                           gates + count))
            continue;
        D.algebra.ops->apply(&D.algebra, exact, exact, n,
                             &(gate){matrix, bit, NO_CONTROL, gates[count++].transposed, NULL});
    }
    A->ops->apply_split(A, fixed, fixed, n, gates, count, (upcoming){fixed, n});
    for (slong i = 0; i < n; i++) {
        arb_zero(loss);
        fixed_get_arf(&F, arb_midref(loss), algebra_at(A, fixed, i));
        const bool is_zero = arb_is_zero(loss);
        arb_sub(loss, exact + i, loss, D.precision);
        arb_mul_2exp_si(loss, loss, places - length_bits);
        if (!(is_zero || arb_is_positive(loss)) || arf_cmp_si(arb_midref(loss), 8L * F.limbs + 16) > 0)
            fail_msg("%s, %d gates, n = %ld, %d limbs: element %ld", kernel_names[choice], count, n, F.limbs,
                     i);
    }
    algebra_free(&D.algebra, exact, n + 5);
    algebra_free(A, fixed, size);
    domain_clear(&D);
    return count;
}

static void split_gates_agree_with_balls(void **state)
{
    model m;
    model_init(&m);
    m.temperature.form = BETA_INFINITE;
    uint64_t seed = 8;
    for (kernel_choice choice = KERNEL_SCALAR; choice <= KERNEL_IFMA; choice++) {
        slong gates = 0;
        for (slong round = 0; kernel_is_available(choice) && round < rounds(40); round++)
            gates += split_gates_stay_just_below(&m, choice, &seed);
        assert_true(gates > 4 * rounds(40) || !kernel_is_available(choice));
    }
    model_clear(&m);
}

static void masses_that_are_no_lower_bounds_certify_nothing(void **state)
{
    fixed_algebra A;
    fixed_algebra_init(&A, &fixed_scalar, 100);
    void *masses = algebra_new(&A.algebra, 4);
    arb_t x;
    arb_init(x);
    arb_set_d(x, 0.25);
    fixed_set_below(&A, masses, x);
    fixed_set_below(&A, algebra_at(&A.algebra, masses, 2), x);
    fixed_enclose(&A, x, masses);
    assert_true(arb_contains_si(x, 0) && !arb_contains_si(x, 1));
    arb_one(x);
    fixed_set_below(&A, masses, x);
    fixed_enclose(&A, x, masses);
    assert_false(arb_is_finite(x));
    arb_clear(x);
    algebra_free(&A.algebra, masses, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_agrees_with_fractions),
                                       cmocka_unit_test(split_gates_agree_with_balls),
                                       cmocka_unit_test(masses_that_are_no_lower_bounds_certify_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
