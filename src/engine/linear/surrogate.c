#include "engine/linear/surrogate.h"

/* In one of them, spins that start certain stay independent. */
enum { SOLUTIONS_A_STEP = 2 };

/* It follows from the prime, and so from the model. The mixing is that of SplitMix64. */
static ulong arbitrary(const domain *D, slong label, slong index)
{
    uint64_t z = D->modulus.n + UINT64_C(0x9e3779b97f4a7c15) * (((uint64_t)label << 32) + (uint64_t)index);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return (z ^ z >> 31) % D->modulus.n;
}

/* The equations (1 - h M) x = b on a ring, for an arbitrary h. With x_0 as a parameter, the others are
   tridiagonal. This is their elimination. */
typedef struct {
    slong sites;
    nmod_t p;
    ulong *left, *right; /* the entries of h M, and after the elimination those over the pivot */
    ulong *inverse;      /* of the pivot; at site 0, of what remains of its equation */
    ulong *echo;         /* x for x_0 = 1 and b = 0 */
    ulong *x;
} resolvent;

enum { RESOLVENT_VECTORS = 5 };

static ulong inverse_or_zero(ulong x, nmod_t p)
{
    return x ? nmod_inv(x, p) : 0;
}

/* Replaces b by x at the sites from 1 on, for a given x_0. Returns what these add to the equation of x_0. */
static ulong solve_given_first(const resolvent *R, ulong *b, ulong first)
{
    ulong before = first, after = first;
    for (slong i = 1; i < R->sites; i++)
        before = b[i] =
            nmod_add(nmod_mul(b[i], R->inverse[i], R->p), nmod_mul(R->left[i], before, R->p), R->p);
    for (slong i = R->sites - 1; i >= 1; i--)
        after = b[i] = nmod_add(b[i], nmod_mul(R->right[i], after, R->p), R->p);
    const ulong last = R->sites > 1 ? b[R->sites - 1] : first;
    return nmod_add(nmod_mul(R->left[0], last, R->p), nmod_mul(R->right[0], after, R->p), R->p);
}

static void eliminate(const resolvent *R, const chain *c)
{
    const ulong h = arbitrary(c->D, 0, 0), *first = site_numbers(c, 0, TRIPLE_DRIFT);
    const ulong diagonal = nmod_sub(1, nmod_mul(h, first[1], R->p), R->p);
    for (slong i = 0; i < R->sites; i++) {
        const ulong *drift = site_numbers(c, i, TRIPLE_DRIFT), left = nmod_mul(h, drift[0], R->p);
        const ulong pivot = nmod_sub(diagonal, i > 1 ? nmod_mul(left, R->right[i - 1], R->p) : 0, R->p);
        R->inverse[i] = i ? inverse_or_zero(pivot, R->p) : 1;
        R->left[i] = nmod_mul(left, R->inverse[i], R->p);
        R->right[i] = nmod_mul(nmod_mul(h, drift[2], R->p), R->inverse[i], R->p);
    }
    R->echo[0] = 1;
    R->inverse[0] = inverse_or_zero(nmod_sub(diagonal, solve_given_first(R, R->echo, 1), R->p), R->p);
}

/* Along the column of this site, or along its row. */
static void solve_line(const resolvent *R, const band *b, slong site, bool is_row)
{
    for (slong i = 0; i < R->sites; i++)
        R->x[i] = *(ulong *)(is_row ? band_at(b, site, i - site) : band_at(b, i, site - i));
    const ulong first = nmod_mul(nmod_add(R->x[0], solve_given_first(R, R->x, 0), R->p), R->inverse[0], R->p);
    R->x[0] = 0;
    for (slong i = 0; i < R->sites; i++)
        *(ulong *)(is_row ? band_at(b, site, i - site) : band_at(b, i, site - i)) =
            nmod_add(R->x[i], nmod_mul(first, R->echo[i], R->p), R->p);
}

void surrogate_advance(const band *b, bool of_pairs, slong steps)
{
    const chain *c = b->chain;
    const slong n = c->outline.ring, columns = b->period == 1 ? 1 : b->rows;
    ulong *room = chain_vector(c, RESOLVENT_VECTORS * n);
    if (!room)
        return;
    const resolvent R = {n, c->D->modulus, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n};
    eliminate(&R, c);
    for (slong round = 0; round < SOLUTIONS_A_STEP * steps && chain_goes_on(c); round++) {
        for (slong k = 0; k < columns && workers_report(c->workers, 3.0 * (double)n); k++)
            solve_line(&R, b, k, false);
        for (slong i = 0; of_pairs && i < b->rows && workers_report(c->workers, 3.0 * (double)n); i++) {
            solve_line(&R, b, i, true);
            *(ulong *)band_at(b, i, 0) = 1;
        }
    }
    algebra_free(&c->D->algebra, room, RESOLVENT_VECTORS * n);
}

void surrogate_kernel(const band *kernel, slong time)
{
    const domain *D = kernel->chain->D;
    const nmod_t p = D->modulus;
    const ulong *drift = site_numbers(kernel->chain, 0, TRIPLE_DRIFT);
    const ulong decay = nmod_add(nmod_add(drift[0], drift[1], p), drift[2], p);
    ulong *row = band_at(kernel, 0, 0);
    row[0] = nmod_pow_ui(nmod_add(1, nmod_mul(arbitrary(D, 0, 0), decay, p), p), (ulong)time, p);
    for (slong d = 1; time && d <= kernel->high; d++) {
        row[d] = nmod_mul(drift[0], arbitrary(D, time, d), p);
        row[0] = nmod_sub(row[0], nmod_add(row[d], row[d], p), p);
    }
}
