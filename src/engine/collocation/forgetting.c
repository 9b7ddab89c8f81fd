/* Any distinct words of one length give a bound. A beam search finds some that forget much. */
#include "engine/collocation/forgetting.h"

enum { BEAM = 16, MOST_TRIALS = 20000, LONGEST = 1024, PRECISION = 64, BALLS = 5 };

typedef struct {
    arb_ptr matrix, chance; /* [first spin][last spin], and the probability of the word */
    mag_t loss;             /* at most chance (1 - coefficient) */
} word;

/* 1 - coefficient = 2 / (1 + the greater of r and 1/r), where r^2 = a d / (b c). */
static void find_loss(word *w, arb_ptr room)
{
    arb_ptr r = room, other = room + 1;
    arb_mul(r, w->matrix, w->matrix + 3, PRECISION);
    arb_mul(other, w->matrix + 1, w->matrix + 2, PRECISION);
    arb_div(r, r, other, PRECISION);
    arb_sqrt(r, r, PRECISION);
    arb_inv(other, r, PRECISION);
    arb_max(r, r, other, PRECISION);
    arb_add_ui(r, r, 1, PRECISION);
    arb_div(r, w->chance, r, PRECISION);
    arb_mul_2exp_si(r, r, 1);
    arb_get_mag_lower(w->loss, r);
}

/* [a][b] is exp beta (J a b + theta b), and then comes the draw's probability. */
static void fill_letter(arb_ptr letter, const medium *c, slong entry)
{
    for (int i = 0; i < 4; i++) {
        arb_mul_si(letter + i, c->bond + c->class_of_entry[entry], i == 0 || i == 3 ? 1 : -1, c->precision);
        (i % 2 ? arb_sub : arb_add)(letter + i, letter + i, c->field + entry, c->precision);
        arb_exp(letter + i, letter + i, PRECISION);
    }
    arb_set_round(letter + 4, c->weight + entry, PRECISION);
}

static void extend(word *longer, const word *w, arb_srcptr letter)
{
    for (int i = 0; i < 4; i++)
        arb_dot(longer->matrix + i, NULL, 0, w->matrix + (i & 2), 1, letter + i % 2, 2, 2, PRECISION);
    arb_mul(longer->chance, w->chance, letter + 4, PRECISION);
}

/* The list has the greatest losses first, and its last word is the new one. Returns its length. */
static int admit(word *list, int count)
{
    for (int i = count; i > 0 && mag_cmp(list[i].loss, list[i - 1].loss) > 0; i--) {
        const word later = list[i];
        list[i] = list[i - 1];
        list[i - 1] = later;
    }
    return FLINT_MIN(count + 1, BEAM);
}

void memory_length(mag_t length, const medium *c)
{
    enum { WORDS = 2 * (BEAM + 1) };
    const slong entries = c->model->entries, size = BALLS * (WORDS + entries + 1);
    arb_ptr room = _arb_vec_init(size), letters = room + BALLS * (WORDS + 1L);
    word words[WORDS], *old = words, *longer = words + BEAM + 1;
    for (slong i = 0; i < WORDS; i++) {
        words[i].matrix = room + BALLS * (i + 1);
        words[i].chance = words[i].matrix + 4;
        mag_init(words[i].loss);
    }
    for (slong entry = 0; entry < entries; entry++)
        fill_letter(letters + BALLS * entry, c, entry);
    arb_one(old->matrix);
    arb_one(old->matrix + 3);
    arb_one(old->chance);
    mag_t loss, bound;
    mag_init(loss);
    mag_init(bound);
    mag_inf(length);
    const slong longest = FLINT_MIN(LONGEST, 1 + MOST_TRIALS / (BEAM * entries));
    int count = 1;
    for (slong sites = 1; sites <= longest && mag_get_d(length) > (double)sites; sites++) {
        int found = 0;
        for (slong i = 0; i < count * entries; i++) {
            extend(longer + found, old + i / entries, letters + BALLS * (i % entries));
            find_loss(longer + found, room);
            found = admit(longer, found);
        }
        mag_zero(loss);
        for (int i = 0; i < found; i++)
            mag_add_lower(loss, loss, longer[i].loss);
        mag_set_ui(bound, (ulong)sites);
        mag_div(bound, bound, loss);
        mag_min(length, length, bound);
        word *const spare = old;
        old = longer;
        longer = spare;
        count = found;
    }
    for (slong i = 0; i < WORDS; i++)
        mag_clear(words[i].loss);
    mag_clear(loss);
    mag_clear(bound);
    _arb_vec_clear(room, size);
}
