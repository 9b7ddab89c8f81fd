#include "engine/sweep/signs.h"

#include "model/disorder.h"

enum { NO_FIRST_SPIN = 2, CHANCES_PER_SIGN = 3, ALONE = -1, DROPPED = -2 };

static slong class_end(const model *m, slong first)
{
    slong end = first + 1;
    while (end < m->entries && model_same_bond(m, end, first))
        end++;
    return end;
}

/* Compares the negative of one entry's bond with that of another. */
static int compare_negated(const model *m, slong a, slong b)
{
    fmpq_t sum;
    fmpq_init(sum);
    fmpq_add(sum, m->bond + a, m->bond + b);
    if (fmpq_is_zero(sum))
        fmpq_add(sum, m->back + a, m->back + b);
    const int order = -fmpq_sgn(sum);
    fmpq_clear(sum);
    return order;
}

/* Whether the field has the same distribution in the classes that begin at these entries. */
static bool same_fields(const model *m, slong a, slong b)
{
    const slong count = class_end(m, a) - a;
    bool same = class_end(m, b) - b == count;
    fmpq_t left, right;
    fmpq_init(left);
    fmpq_init(right);
    for (slong i = 0; same && i < count; i++) {
        fmpq_mul(left, m->weight + a + i, m->weight + b);
        fmpq_mul(right, m->weight + b + i, m->weight + a);
        same = fmpq_equal(m->field + a + i, m->field + b + i) && fmpq_equal(left, right);
    }
    fmpq_clear(left);
    fmpq_clear(right);
    return same;
}

/* For each entry: the one with the opposite bond that it stands for too, ALONE or DROPPED. NULL if all are
   alone. Negation reverses the order of the bonds, so the pairs are found from both ends. */
static slong *find_partners(const model *m)
{
    if (m->bond_classes < 2 || !dynamics_has(m, TRANSLATION_SYMMETRY | BONDS_ACT_BY_SIGN))
        return NULL;
    slong *partner = flint_malloc((size_t)m->entries * sizeof *partner);
    for (slong i = 0; i < m->entries; i++)
        partner[i] = ALONE;
    bool any = false;
    for (slong low = 0, high = m->entries - 1; low < high; low = class_end(m, low)) {
        while (high > low && (compare_negated(m, low, high) < 0 || model_same_bond(m, high, high - 1)))
            high--;
        if (high == low || compare_negated(m, low, high) != 0 || !same_fields(m, low, high))
            continue;
        any = true;
        for (slong i = class_end(m, low) - low - 1; i >= 0; i--) {
            partner[high + i] = low + i;
            partner[low + i] = DROPPED;
        }
    }
    if (!any)
        flint_free(partner);
    return any ? partner : NULL;
}

/* Its weights do not sum to 1, and are not used. */
static void keep_entries(model *folded, const model *m, const slong *partner)
{
    disorder kept;
    disorder_init(&kept, m->entries);
    for (slong i = 0; i < m->entries; i++) {
        fmpq_set(&kept.draws[i].bond, m->bond + i);
        fmpq_set(&kept.draws[i].back, m->back + i);
        fmpq_set(&kept.draws[i].field, m->field + i);
        fmpq_set_si(&kept.draws[i].weight, partner[i] != DROPPED, 1);
    }
    model_copy_setting(folded, m);
    disorder_store(folded, &kept);
    disorder_clear(&kept);
}

bool signs_fold_model(model *folded, const model *m)
{
    slong *partner = find_partners(m);
    if (!partner)
        return false;
    keep_entries(folded, m, partner);
    flint_free(partner);
    return true;
}

static void *chance_of(const folding *f, slong bond_class, int negated, int first_spin)
{
    return algebra_at(f->table.algebra, f->chances,
                      (2 * bond_class + negated) * CHANCES_PER_SIGN + first_spin);
}

static void fold_case(const folding *f, slong to, const weight_table *T, slong from)
{
    const algebra *A = T->algebra;
    for (slong slot = 0; slot < T->slots_per_case; slot++) {
        const bool is_start = slot >= SLOT_START && slot < SLOT_SPIN;
        const bool has_bond = slot == SLOT_DRAW || slot == SLOT_FIELD_AND_RIGHT || slot == SLOT_CASE;
        A->ops->copy(A, weight_at(&f->table, to, slot),
                     weight_at(T, from,
                               is_start   ? SLOT_ONE
                               : has_bond ? SLOT_FIELD
                                          : slot),
                     1);
    }
}

/* Through a negated bond, the receiver sees the negative of the sender's spin. */
static void add_chances(const folding *f, slong bond_class, int negated, const weight_table *T, slong entry)
{
    const algebra *A = T->algebra;
    const void *draw = weight_at(T, entry * T->classes, SLOT_DRAW);
    A->ops->add(A, chance_of(f, bond_class, negated, NO_FIRST_SPIN), draw, 1);
    for (int spin = 0; spin < 2; spin++)
        A->ops->addmul(A, chance_of(f, bond_class, negated, spin), draw,
                       weight_at(T, 0, SLOT_SPIN + (spin ^ negated)), 1);
}

static void fill_tables(const folding *f, const weight_table *T, const slong *partner)
{
    for (slong entry = 0, to = 0; entry < T->model->entries; entry++) {
        if (partner[entry] == DROPPED)
            continue;
        add_chances(f, left_class(&f->table, to), 0, T, entry);
        if (partner[entry] != ALONE)
            add_chances(f, left_class(&f->table, to), 1, T, partner[entry]);
        for (slong right = 0; right < T->model->entries; right = class_end(T->model, right))
            if (partner[right] != DROPPED)
                fold_case(f, to++, T, entry * T->classes + T->class_of_entry[right]);
    }
}

/* The first cases are those of one fan, for each class in turn. */
static void fill_chances_on_tree(folding *f, const weight_table *T, const workers *c)
{
    const algebra *A = T->algebra;
    const slong fields = T->model->entries / T->model->bond_classes;
    f->table.classes = T->classes;
    f->chances = workers_need(c, algebra_new(A, 2L * CHANCES_PER_SIGN * T->classes));
    for (slong i = 0; f->chances && i < 2 * T->classes; i++) {
        const int negated = (int)(i % 2);
        const void *sign = weight_at(T, i / 2 * fields, SLOT_SIGN + negated);
        A->ops->copy(A, chance_of(f, i / 2, negated, NO_FIRST_SPIN), sign, 1);
        for (int spin = 0; spin < 2; spin++)
            A->ops->mul(A, chance_of(f, i / 2, negated, spin), sign,
                        weight_at(T, i / 2 * fields, SLOT_SPIN_GIVEN_CLASS + (spin ^ negated)), 1);
    }
}

bool signs_fold(folding *f, const weight_table *T, const workers *c)
{
    *f = (folding){.table.algebra = T->algebra};
    model_init(&f->model);
    if (T->model->tree)
        fill_chances_on_tree(f, T, c);
    slong *partner = find_partners(T->model);
    if (!partner)
        return false;
    keep_entries(&f->model, T->model, partner);
    if (weights_init(&f->table, &f->model, T->algebra))
        f->chances = algebra_new(T->algebra, 2L * CHANCES_PER_SIGN * f->table.classes);
    if (workers_need(c, f->chances))
        fill_tables(f, T, partner);
    flint_free(partner);
    return true;
}

void signs_clear(folding *f)
{
    algebra_free(f->table.algebra, f->chances, 2L * CHANCES_PER_SIGN * f->table.classes);
    weights_clear(&f->table);
    model_clear(&f->model);
}

typedef struct {
    const folding *folding;
    const message *msg, *opposite;
    slong rows, length;
    slong run; /* of columns with one first spin */
} mixing;

/* out += the row v, times the chance of this sign and of each column's first spin. */
static void add_weighted(const mixing *x, void *out, const void *v, slong layer, int negated)
{
    const algebra *A = x->folding->table.algebra;
    for (slong i = 0; i < x->length; i += x->run) {
        const int first_spin = x->msg->sender & 1 ? (int)(i / x->run % 2) : NO_FIRST_SPIN;
        A->ops->addmul(A, algebra_at(A, out, i), algebra_at(A, v, i),
                       chance_of(x->folding, layer % x->folding->table.classes, negated, first_spin), x->run);
    }
}

/* A task is a row, with that of the negated path. The scratch takes both results and one reversed row. */
static void mix_rows(void *data, task_list *tasks)
{
    const mixing *x = data;
    const algebra *A = x->folding->table.algebra;
    void *scratch = workers_need(tasks->workers, algebra_new(A, 3 * x->length));
    task_run run = {0};
    for (slong task = 0; take_neighbouring_task(tasks, &run, &task);) {
        const slong layer = task / x->rows,
                    other = layer * x->rows + message_negated_place(x->msg, task % x->rows);
        if (x->opposite == x->msg && other < task)
            continue;
        void *rows[] = {algebra_at(A, x->msg->data, task * message_pitch(x->msg)),
                        x->opposite ? algebra_at(A, x->opposite->data, other * message_pitch(x->msg)) : NULL};
        void *reversed = algebra_at(A, scratch, 2 * x->length);
        for (slong i = 0; i < 2 && rows[i]; i++) {
            void *mixed = algebra_at(A, scratch, i * x->length);
            if (x->opposite)
                A->ops->reverse(A, reversed, rows[!i], x->length);
            A->ops->zero(A, mixed, x->length);
            add_weighted(x, mixed, rows[i], layer, 0);
            add_weighted(x, mixed, x->opposite ? reversed : rows[i], layer, 1);
        }
        for (slong i = 0; i < 2 && rows[i]; i++)
            A->ops->copy(A, rows[i], algebra_at(A, scratch, i * x->length), x->length);
    }
    algebra_free(A, scratch, 3 * x->length);
}

void signs_mix(const folding *f, const message *msg, const message *opposite, const workers *c)
{
    const slong length = message_row_length(msg), first_spin = index_of_path(&msg->columns, 1);
    mixing x = {
        f, msg, opposite, message_rows_held(msg, msg->shard.rank), length, first_spin ? first_spin : length};
    const slong count = msg->layers * x.rows;
    workers_share(&(task_list){c, count, 4 * (double)(count * length), false, 0}, mix_rows, &x);
}
