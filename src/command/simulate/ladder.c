#include "command/simulate/ladder.h"

#include "command/simulate/rule.h"

enum {
    STATES = 4,        /* bit 0 is the spin that is kept, and bit 1 the other */
    PRECISION = 64,    /* enough, since weights are only added and multiplied */
    SETTLED_BITS = 48, /* to which the far ends of an infinite chain must not matter */
    MOST_END_LINKS = 100000
};

typedef struct {
    arf_struct at[STATES][STATES];
} matrix;

struct ladder {
    slong entries;
    matrix *links;    /* by entry: from the rung of the left neighbour to that of the site */
    spin_rule *rules; /* unless they are random. Entry x is the chance of a state up to x. */
};

static void matrix_init_identity(matrix *m)
{
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++) {
            arf_init(&m->at[a][b]);
            arf_set_si(&m->at[a][b], a == b);
        }
}

static void matrix_clear(matrix *m)
{
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++)
            arf_clear(&m->at[a][b]);
}

static void set_link(matrix *link, const simulation *s, slong entry)
{
    fmpz_t k, field;
    arb_t weight;
    fmpz_init(k);
    fmpz_init(field);
    arb_init(weight);
    fmpz_add(field, s->field + entry, s->drive);
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++) {
            const slong kept = b & 1 ? 1 : -1, other = b & 2 ? 1 : -1;
            fmpz_mul_si(k, s->bond + entry, (a & 2 ? kept : -kept) + (a & 1 ? other : -other));
            fmpz_addmul_si(k, field, kept + other);
            fmpz_addmul_si(k, s->self_coupling, kept * other);
            simulation_weight(weight, s, k, PRECISION);
            arf_set_round(&link->at[a][b], arb_midref(weight), PRECISION, ARF_RND_NEAR);
        }
    fmpz_clear(k);
    fmpz_clear(field);
    arb_clear(weight);
}

/* From the running sums of the weights, which it spoils but for the last. */
static void set_rule(spin_rule *rule, arf_ptr sums)
{
    for (int x = 0; x < STATES - 1; x++) {
        arf_div(sums + x, sums + x, sums + STATES - 1, 53, ARF_RND_DOWN);
        rule->up[x] = chance_of(arf_get_d(sums + x, ARF_RND_DOWN));
    }
}

/* m = link * m, with the shares of the middle rung in `rules`. */
static void prepend(matrix *m, const matrix *link, spin_rule *rules)
{
    matrix sums;
    matrix_init_identity(&sums);
    for (int b = 0; b < STATES; b++) {
        for (int a = 0; a < STATES; a++)
            for (int x = 0; x < STATES; x++) {
                arf_ptr sum = &sums.at[a][x];
                arf_mul(sum, &link->at[a][x], &m->at[x][b], PRECISION, ARF_RND_DOWN);
                if (x)
                    arf_add(sum, sum, sum - 1, PRECISION, ARF_RND_DOWN);
            }
        for (slong a = 0; a < STATES; a++) {
            set_rule(rules + STATES * a + b, sums.at[a]);
            arf_swap(&m->at[a][b], &sums.at[a][STATES - 1]);
        }
    }
    matrix_clear(&sums);
}

/* Whether every row is a multiple of the first. */
static bool has_rank_one(const matrix *m)
{
    arf_t ratio, crossed;
    arf_init(ratio);
    arf_init(crossed);
    bool has = true;
    for (int a = 1; has && a < STATES; a++)
        for (int b = 1; has && b < STATES; b++) {
            arf_mul(ratio, &m->at[a][b], &m->at[0][0], PRECISION, ARF_RND_DOWN);
            arf_mul(crossed, &m->at[a][0], &m->at[0][b], PRECISION, ARF_RND_DOWN);
            arf_div(ratio, ratio, crossed, PRECISION, ARF_RND_DOWN);
            arf_sub_ui(ratio, ratio, 1, PRECISION, ARF_RND_DOWN);
            has = arf_cmpabs_2exp_si(ratio, -SETTLED_BITS) < 0;
        }
    arf_clear(ratio);
    arf_clear(crossed);
    return has;
}

/* Multiplies m, which runs from the near rung to the far one, by a half-infinite chain until the far rung no
   longer matters. Returns the number of links, which is `most` if that did not happen. */
static slong draw_end(matrix *m, const ladder *l, const simulation *s, bool rightwards, slong most,
                      random_stream *stream)
{
    matrix next;
    matrix_init_identity(&next);
    slong links = 0;
    for (; links < most && (!links || !has_rank_one(m)); links++) {
        const matrix *link =
            l->links + (model_is_random(s->model) ? simulation_draw_entry(s, stream)
                                                  : wrap(rightwards ? links : -1 - links, s->cell));
        for (int a = 0; a < STATES; a++)
            for (int b = 0; b < STATES; b++) {
                arf_zero(&next.at[a][b]);
                for (int x = 0; x < STATES; x++)
                    arf_addmul(&next.at[a][b], &m->at[a][x], rightwards ? &link->at[x][b] : &link->at[b][x],
                               PRECISION, ARF_RND_DOWN);
            }
        const matrix old = *m;
        *m = next;
        next = old;
    }
    matrix_clear(&next);
    return links;
}

/* The weights of the two halves, between the last rung of the path and the one before its first. */
static slong close_infinite_chain(matrix *closing, const ladder *l, const simulation *s, slong most,
                                  random_stream *stream)
{
    matrix left, right;
    matrix_init_identity(&left);
    matrix_init_identity(&right);
    slong links = draw_end(&left, l, s, false, most, stream);
    links += draw_end(&right, l, s, true, most - links, stream);
    for (int a = 0; a < STATES; a++)
        for (int b = 0; b < STATES; b++)
            arf_mul(&closing->at[a][b], &right.at[a][0], &left.at[b][0], PRECISION, ARF_RND_DOWN);
    matrix_clear(&left);
    matrix_clear(&right);
    return links;
}

/* A site's rules draw its rung, given the one before it and the one before the whole path. Spoils `rest`. */
static void find_rules(spin_rule *rules, matrix *rest, const ladder *l, const simulation *s,
                       const slong *entries)
{
    const slong sites = simulation_length(s);
    for (slong j = sites - 1; j >= 0; j--)
        prepend(rest, l->links + (entries ? entries[j] : j % s->cell), rules + LADDER_RULES * j);
    for (int x = 1; x < STATES; x++)
        arf_add(&rest->at[0][x], &rest->at[0][x - 1], &rest->at[x][x], PRECISION, ARF_RND_DOWN);
    set_rule(rules + LADDER_RULES * sites, rest->at[0]);
}

static slong draw_rung(const spin_rule *rule, random_stream *stream)
{
    const chance drawn = random_chance(stream);
    return (drawn >= rule->up[0]) + (drawn >= rule->up[1]) + (drawn >= rule->up[2]);
}

void ladder_draw(bool *up, const ladder *l, const simulation *s, const slong *entries, spin_rule *scratch,
                 random_stream *stream)
{
    if (!l->rules) {
        matrix closing;
        matrix_init_identity(&closing);
        if (s->packing == PACK_SITES)
            close_infinite_chain(&closing, l, s, WORD_MAX, stream);
        find_rules(scratch, &closing, l, s, entries);
        matrix_clear(&closing);
    }
    const spin_rule *rules = l->rules ? l->rules : scratch;
    const slong sites = simulation_length(s), first = draw_rung(rules + LADDER_RULES * sites, stream);
    for (slong j = 0, rung = first; j < sites; j++) {
        rung = draw_rung(rules + LADDER_RULES * j + STATES * rung + first, stream);
        up[j] = rung & 1;
    }
}

bool ladder_new(ladder **created, slong *end_links, const simulation *s)
{
    ladder *l = *created = flint_calloc(1, sizeof *l);
    l->entries = s->model->entries;
    l->links = flint_malloc((size_t)l->entries * sizeof *l->links);
    for (slong entry = 0; entry < l->entries; entry++) {
        matrix_init_identity(l->links + entry);
        set_link(l->links + entry, s, entry);
    }
    matrix closing;
    matrix_init_identity(&closing);
    random_stream trial = random_stream_of(0, UINT64_MAX);
    const slong links =
        s->packing == PACK_SITES ? close_infinite_chain(&closing, l, s, MOST_END_LINKS, &trial) : 0;
    *end_links = model_is_random(s->model) ? links : 0;
    if (links < MOST_END_LINKS && !model_is_random(s->model)) {
        l->rules = flint_malloc((size_t)(LADDER_RULES * simulation_length(s) + 1) * sizeof *l->rules);
        find_rules(l->rules, &closing, l, s, NULL);
    }
    matrix_clear(&closing);
    return links < MOST_END_LINKS;
}

void ladder_free(ladder *l)
{
    if (!l)
        return;
    for (slong entry = 0; entry < l->entries; entry++)
        matrix_clear(l->links + entry);
    flint_free(l->links);
    flint_free(l->rules);
    flint_free(l);
}
