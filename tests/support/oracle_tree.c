#include "support/oracle_tree.h"

#include <math.h>

/* Bit t of a path is set where the spin at time t is +1. No update sees a neighbour's last spin. */
enum { PATHS = 2 << ORACLE_TMAX, SEEN = PATHS / 2, STRONGEST = 31, NO_TARGET = -1 };

/* The probability of a bond and of the sender's path before the last time, given the receiver's. It may also
   have a spin beyond the sender as a factor. */
typedef struct {
    ulong of[ORACLE_DRAWS][SEEN][SEEN]; /* [bond][receiver][sender] */
} cavity;

typedef struct {
    const oracle_tree *tree;
    nmod_t modulus;
    int steps;
    bool is_known[2 * STRONGEST + 1][2];
    ulong rule[2 * STRONGEST + 1][2][2]
              [2]; /* [h][old spin][new spin]: the chance, and T times its derivative */
} recursion;

/* One site and one of its paths, whose neighbours are being chosen. */
typedef struct {
    recursion *of;
    const cavity *plain, *special; /* the last neighbour sends the second, unless that is NULL */
    int path, target;              /* the time of the site's spin that is a factor */
    cavity *out;                   /* or else, at the source: */
    ulong *sums;                   /* the path's probability, and its derivative for each step */
} visit;

ulong oracle_residue(const fmpq_t q, nmod_t modulus)
{
    return nmod_div(fmpz_fdiv_ui(fmpq_numref(q), modulus.n), fmpz_fdiv_ui(fmpq_denref(q), modulus.n),
                    modulus);
}

static ulong ratio(const recursion *R, int numerator, int denominator)
{
    return nmod_div((ulong)numerator, (ulong)denominator, R->modulus);
}

static int spin_at(int path, int time)
{
    return path >> time & 1 ? 1 : -1;
}

/* From the first step of a lone spin in that field. */
static const ulong *chance_of(recursion *R, int h, int old, int new)
{
    ulong(*rule)[2] = R->rule[h + STRONGEST][old];
    if (!R->is_known[h + STRONGEST][old]) {
        oracle_graph lone = R->tree->site;
        oracle_values *v = oracle_new();
        lone.tmax = 1;
        lone.period = 0;
        lone.field[0] = h;
        lone.m0_twelfths[0] = old ? 12 : -12;
        oracle_add_graph(v, &lone, &(fmpq){1, 2}, 1);
        const ulong half_mean = oracle_residue(&v->m[0][1], R->modulus);
        rule[1][0] = nmod_add(ratio(R, 1, 2), half_mean, R->modulus);
        rule[0][0] = nmod_sub(ratio(R, 1, 2), half_mean, R->modulus);
        rule[1][1] = oracle_residue(&v->TG[0][0][1][0], R->modulus);
        rule[0][1] = nmod_neg(rule[1][1], R->modulus);
        oracle_free(v);
        R->is_known[h + STRONGEST][old] = true;
    }
    return rule[new];
}

/* Adds the weight times the chances of the site's updates, with that of one step differentiated if it exists.
 */
static void add_history(const visit *v, ulong *sum, ulong weight, const int *h, int changed)
{
    for (int t = 0; t < v->of->steps; t++)
        weight =
            nmod_mul(weight, chance_of(v->of, h[t], v->path >> t & 1, v->path >> (t + 1) & 1)[t == changed],
                     v->of->modulus);
    *sum = nmod_add(*sum, weight, v->of->modulus);
}

static void add_pull(int *sum, const int *h, int coupling, int path, int steps)
{
    for (int t = 0; t < steps; t++)
        sum[t] = h[t] + coupling * spin_at(path, t);
}

static void finish_site(const visit *v, ulong weight, const int *h)
{
    const oracle_tree *tree = v->of->tree;
    const int steps = v->of->steps, seen = 1 << steps;
    for (int changed = -1; !v->out && changed < steps; changed++)
        add_history(v, v->sums + 1 + changed, weight, h, changed);
    for (int i = 0; v->out && i < tree->bond_count * seen; i++) {
        const oracle_draw *bond = tree->bonds + i / seen;
        int with_receiver[ORACLE_TMAX];
        add_pull(with_receiver, h, bond->bond + bond->skew, i % seen, steps);
        add_history(v, &v->out->of[i / seen][i % seen][v->path % seen], weight, with_receiver, -1);
    }
}

static void choose_neighbours(const visit *v, int left, ulong weight, const int *h)
{
    const oracle_tree *tree = v->of->tree;
    const int seen = 1 << v->of->steps;
    const cavity *in = left == 1 && v->special ? v->special : v->plain;
    if (!left)
        finish_site(v, weight, h);
    for (int i = 0; left && weight && i < tree->bond_count * seen; i++) {
        int more[ORACLE_TMAX];
        add_pull(more, h, tree->bonds[i / seen].bond, i % seen, v->of->steps);
        choose_neighbours(v, left - 1,
                          nmod_mul(weight, in->of[i / seen][v->path % seen][i % seen], v->of->modulus), more);
    }
}

static int total_weight(const oracle_draw *draws, int count)
{
    int total = 0;
    for (int i = 0; i < count; i++)
        total += draws[i].weight;
    return total;
}

/* A path of edges can pass through a site of degree k in k (k - 1) ways, and end at it in k. */
static int ways_through(const oracle_tree *tree, int degree, int edges)
{
    return tree->degree_weights[degree] * (edges > 0 ? degree : 1) * (edges > 1 ? degree - 1 : 1);
}

static void choose_site(const visit *v)
{
    const recursion *R = v->of;
    const oracle_tree *tree = R->tree;
    const int edges = (v->out != NULL) + (v->special != NULL);
    int all_ways = 0;
    for (int degree = 0; degree < ORACLE_DEGREES; degree++)
        all_ways += ways_through(tree, degree, edges);
    for (int i = 0; i < ORACLE_DEGREES * tree->field_count; i++) {
        const int degree = i / tree->field_count;
        const oracle_draw *field = tree->fields + i % tree->field_count;
        if (!ways_through(tree, degree, edges))
            continue;
        int h[ORACLE_TMAX];
        for (int t = 0; t < R->steps; t++)
            h[t] = field->field + (tree->site.period ? tree->site.drive[t % tree->site.period] : 0);
        const int start = 12 + tree->site.m0_twelfths[0] * spin_at(v->path, 0);
        const ulong weight = ratio(R, ways_through(tree, degree, edges) * field->weight * start,
                                   all_ways * total_weight(tree->fields, tree->field_count) * 24);
        const bool negated = v->target != NO_TARGET && spin_at(v->path, v->target) < 0;
        choose_neighbours(v, degree - (v->out != NULL), negated ? nmod_neg(weight, R->modulus) : weight, h);
    }
}

/* In place, if `out` is one of the others. */
static void send(recursion *R, cavity *out, const cavity *plain, const cavity *special, int target)
{
    const oracle_tree *tree = R->tree;
    cavity *sent = flint_calloc(1, sizeof *sent);
    for (int path = 0; path < 2 << R->steps; path++)
        choose_site(&(visit){R, plain, special, path, target, sent, NULL});
    for (int bond = 0; bond < tree->bond_count; bond++)
        for (int receiver = 0; receiver < 1 << R->steps; receiver++)
            _nmod_vec_scalar_mul_nmod(
                out->of[bond][receiver], sent->of[bond][receiver], 1 << R->steps,
                ratio(R, tree->bonds[bond].weight, total_weight(tree->bonds, tree->bond_count)), R->modulus);
    flint_free(sent);
}

static void add_signed(ulong *sum, ulong term, int sign, nmod_t modulus)
{
    *sum = (sign > 0 ? nmod_add : nmod_sub)(*sum, term, modulus);
}

/* With `special`, for its r and t. Without, for r = 0 and all t. */
static void read_source(tree_residues *v, recursion *R, const cavity *plain, const cavity *special, int r,
                        int target)
{
    for (int path = 0; path < 2 << R->steps; path++) {
        ulong sums[ORACLE_TMAX + 1] = {0};
        choose_site(&(visit){R, plain, special, path, NO_TARGET, NULL, sums});
        for (int t = special ? target : 0; t <= (special ? target : R->steps); t++) {
            const int later = special ? 1 : spin_at(path, t);
            if (!special)
                add_signed(v->m + t, sums[0], later, R->modulus);
            for (int s = 0; s <= t; s++)
                add_signed(&v->C[r][t][s], sums[0], later * spin_at(path, s), R->modulus);
            for (int s = 0; s < t; s++)
                add_signed(&v->TG[r][t][s], sums[1 + s], later, R->modulus);
        }
    }
}

void oracle_solve_tree(tree_residues *v, const oracle_tree *t)
{
    *v = (tree_residues){.m = {0}};
    nmod_init(&v->modulus, (UWORD(1) << 61) - 1);
    recursion R = {t, v->modulus, .steps = t->site.tmax};
    cavity *plain = flint_calloc(2, sizeof *plain), *special = plain + 1;
    /* Each site makes one more time right, whatever comes first. */
    for (int receiver = 0; receiver < SEEN; receiver++)
        plain->of[0][receiver][0] = 1;
    for (int turn = 0; turn < FLINT_MAX(R.steps, 1); turn++)
        send(&R, plain, plain, NULL, NO_TARGET);
    read_source(v, &R, plain, NULL, 0, 0);
    for (int target = 0; target <= R.steps; target++)
        for (int r = 1; r <= t->greatest_r; r++) {
            send(&R, special, plain, r > 1 ? special : NULL, r > 1 ? NO_TARGET : target);
            read_source(v, &R, plain, special, r, target);
        }
    flint_free(plain);
}

double oracle_tree_work(const oracle_tree *t)
{
    const double steps = t->site.tmax;
    int degree = ORACLE_DEGREES - 1;
    while (!t->degree_weights[degree])
        degree--;
    return t->field_count * exp2(steps + 1) * pow(t->bond_count * exp2(steps), degree) * (steps + 1) *
           (steps + 1) * (2 + (steps + 2) * t->greatest_r);
}
