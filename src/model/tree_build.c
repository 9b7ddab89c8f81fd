#include "model/tree_build.h"

#include "base/item_list.h"
#include "base/limits.h"

typedef struct {
    const model *model;
    const degree_law *centre;
    tree *tree;
    item_list fans, chances, cases; /* a chance is that of a fan's classes, in any order, given its size */
    double words;                   /* that all these hold */
} builder;

static bool may_grow(const builder *b)
{
    return b->words <= LIMIT_TREE_WORDS && !b->fans.failed && !b->chances.failed && !b->cases.failed;
}

static bool has_hidden_spins(const model *m)
{
    return m->start != START_PRODUCT;
}

/* Sets the bond of an entry's class. Returns whether the entry's own is its negative. */
static bool fold_bond(tree_class *c, const model *m, slong entry)
{
    const int sign = fmpq_sgn(fmpq_is_zero(m->bond + entry) ? m->back + entry : m->bond + entry);
    const bool negated = sign < 0 && !has_hidden_spins(m);
    model_in_units(&c->bond, m, m->bond + entry);
    model_in_units(&c->back, m, m->back + entry);
    fmpz_mul_si(&c->bond, &c->bond, negated ? -1 : 1);
    fmpz_mul_si(&c->back, &c->back, negated ? -1 : 1);
    return negated;
}

/* Or the number of classes, if it has none yet. */
static slong find_class(const tree *t, const model *m, slong entry, bool *negated)
{
    tree_class own = {0};
    *negated = fold_bond(&own, m, entry);
    slong c = 0;
    while (c < t->class_count &&
           !(fmpz_equal(&t->classes[c].bond, &own.bond) && fmpz_equal(&t->classes[c].back, &own.back)))
        c++;
    fmpz_clear(&own.bond);
    fmpz_clear(&own.back);
    return c;
}

slong tree_class_of(const model *m, slong entry, bool *negated)
{
    return find_class(m->tree, m, entry, negated);
}

static void list_classes(tree *t, const model *m)
{
    t->classes = flint_malloc((size_t)(m->bond_classes + 1) * sizeof *t->classes);
    for (slong i = 0; i < m->entries + has_hidden_spins(m); i++) {
        bool negated = false;
        const slong entry = i % m->entries, c = i > entry ? t->class_count : find_class(t, m, i, &negated);
        if (c == t->class_count) {
            t->classes[t->class_count++] = (tree_class){.weight = {0, 1}, .negated = {0, 1}};
            fold_bond(t->classes + c, m, entry);
        }
        fmpq_add(&t->classes[c].weight, &t->classes[c].weight, m->weight + entry);
        if (negated)
            fmpq_add(&t->classes[c].negated, &t->classes[c].negated, m->weight + entry);
    }
    for (tree_class *c = t->classes; c < t->classes + t->class_count; c++)
        fmpq_div(&c->negated, &c->negated, &c->weight);
}

/* Merges the parent's pulls plus the bond with those minus it. */
static void list_pulls(fan *f, const fan *parent, const fmpz_t bond)
{
    const slong most = 2 * parent->pull_count;
    slong next[2] = {0, 0};
    fmpz *candidates = _fmpz_vec_init(2);
    f->pulls = flint_calloc((size_t)most, sizeof *f->pulls);
    f->origin = flint_malloc(2 * (size_t)most * sizeof *f->origin);
    for (; next[0] + next[1] < most; f->pull_count++) {
        for (int spin = 0; spin < 2; spin++)
            if (next[spin] < parent->pull_count)
                (spin ? fmpz_sub : fmpz_add)(candidates + spin, parent->pulls + next[spin], bond);
        const int order = next[0] == parent->pull_count   ? 1
                          : next[1] == parent->pull_count ? -1
                                                          : fmpz_cmp(candidates, candidates + 1);
        fmpz_set(f->pulls + f->pull_count, candidates + (order > 0));
        f->origin[2 * f->pull_count] = order <= 0 ? next[0]++ : NO_PULL;
        f->origin[2 * f->pull_count + 1] = order >= 0 ? next[1]++ : NO_PULL;
    }
    _fmpz_vec_clear(candidates, 2);
}

/* Takes over the fan. */
static void keep_fan(builder *b, fan *f, const fmpq_t chance)
{
    fmpq copy = {0, 1};
    item_list_add(&b->chances, &copy, sizeof copy);
    item_list_add(&b->fans, f, sizeof *f);
    if (!b->chances.failed)
        fmpq_set((fmpq *)b->chances.items + b->chances.count - 1, chance);
    b->words += 10 + (double)fmpq_height_bits(chance) / 32 +
                (double)f->pull_count * (6 + (double)fmpz_size(f->pulls));
    if (b->fans.failed)
        fan_clear(f);
}

/* The chance of this degree at a site that lies on so many edges of a given path, before it is normalised. */
static void degree_weight(fmpq_t weight, const degree_law *law, slong degree, slong edges)
{
    fmpq_zero(weight);
    for (slong i = 0; i < law->count; i++)
        if (law->degrees[i] == degree)
            fmpq_set(weight, law->weights + i);
    for (slong i = 0; i < edges; i++)
        fmpq_mul_si(weight, weight, degree - i);
}

/* The classes of a fan rise, but for the last neighbour of a link. `run` counts those of the last class. */
static void add_children(builder *b, slong parent, slong run)
{
    const model *m = b->model;
    const fan own = ((const fan *)b->fans.items)[parent];
    fmpq_t chance, of_link;
    fmpq_init(chance);
    fmpq_init(of_link);
    degree_weight(of_link, &m->degrees, own.size + 2, 0);
    for (slong c = 0; c < b->tree->class_count && own.size + 1 < model_most_neighbours(m) && may_grow(b);
         c++) {
        const bool repeats = own.size && c == own.last_class, rises = !own.size || c >= own.last_class;
        if (has_hidden_spins(m) ? own.size && !repeats : !rises && fmpq_is_zero(of_link))
            continue;
        const slong longer_run = repeats ? run + 1 : 1;
        fan child = {.parent = parent, .size = own.size + 1, .last_class = c};
        list_pulls(&child, &own, &b->tree->classes[c].bond);
        fmpq_set_si(chance, rises ? child.size : 0, (ulong)longer_run);
        fmpq_mul(chance, chance, &b->tree->classes[c].weight);
        fmpq_mul(chance, chance, (const fmpq *)b->chances.items + parent);
        keep_fan(b, &child, chance);
        if (rises && may_grow(b))
            add_children(b, (slong)b->fans.count - 1, longer_run);
    }
    fmpq_clear(chance);
    fmpq_clear(of_link);
}

/* One for each field and inner class. A site without neighbours gets an inner one that it does not feel. */
static void add_cases(builder *b, site_role role, slong index, const fmpq_t weight, bool is_alone)
{
    const model *m = b->model;
    const fan *f = b->tree->fans + index;
    const slong fields = m->entries / m->bond_classes;
    const bool is_source = role >= ROLE_END;
    fmpq_t of_bond;
    fmpq_init(of_bond);
    for (slong i = 0; i < fields; i++)
        fmpq_add(of_bond, of_bond, m->weight + i);
    for (slong i = 0; !fmpq_is_zero(weight) && i < fields * b->tree->class_count && may_grow(b); i++) {
        const tree_case blank = {index, i % fields, i / fields, .weight = {0, 1}};
        const tree_class *inner = b->tree->classes + blank.inner_class;
        if (is_source && has_hidden_spins(m) && f->size && f->last_class != blank.inner_class)
            continue;
        item_list_add(&b->cases, &blank, sizeof blank);
        if (b->cases.failed)
            break;
        tree_case *c = (tree_case *)b->cases.items + b->cases.count - 1;
        if (!is_alone)
            fmpz_set(&c->inner, is_source ? &inner->bond : &inner->back);
        fmpq_div(&c->weight, m->weight + c->entry, of_bond);
        fmpq_mul(&c->weight, &c->weight, weight);
        if (is_source)
            fmpq_mul(&c->weight, &c->weight, &inner->weight);
        b->words += 6 + (double)fmpz_size(&c->inner) + (double)fmpq_height_bits(&c->weight) / 32;
    }
    fmpq_clear(of_bond);
}

static void add_role(builder *b, site_role role)
{
    const degree_law *law = role == ROLE_CENTRE && b->centre ? b->centre : &b->model->degrees;
    const fmpq *chances = b->chances.items;
    const slong edges = role == ROLE_LINK ? 2 : role != ROLE_CENTRE;
    fmpq_t total, weight;
    fmpq_init(total);
    fmpq_init(weight);
    for (slong i = 0; i < law->count; i++) {
        degree_weight(weight, law, law->degrees[i], edges);
        fmpq_add(total, total, weight);
    }
    /* Where there is no edge, the neighbour that is not felt is a leaf. */
    if (role == ROLE_BRANCH && fmpq_is_zero(total))
        add_cases(b, role, 0, chances, false);
    if (role == ROLE_CENTRE && law->degrees[0] == 0)
        add_cases(b, role, 0, law->weights, true);
    for (slong i = role == ROLE_LINK; !fmpq_is_zero(total) && i < b->tree->fan_count && may_grow(b); i++) {
        const fan *f = b->tree->fans + i;
        degree_weight(weight, law, f->size + 1, edges);
        fmpq_div(weight, weight, total);
        fmpq_mul(weight, weight, chances + (role == ROLE_LINK ? f->parent : i));
        if (role == ROLE_LINK)
            fmpq_mul(weight, weight, &b->tree->classes[f->last_class].weight);
        add_cases(b, role, i, weight, false);
    }
    fmpq_clear(total);
    fmpq_clear(weight);
}

spinref_status tree_build(tree **built, const model *m, const degree_law *centre, spinref_error *error)
{
    tree *t = *built = flint_calloc(1, sizeof *t);
    builder b = {.model = m, .centre = centre, .tree = t};
    list_classes(t, m);
    keep_fan(&b, &(fan){.parent = NO_FAN, .pull_count = 1, .pulls = _fmpz_vec_init(1)}, &(fmpq){1, 1});
    if (may_grow(&b))
        add_children(&b, 0, 0);
    t->fans = b.fans.items;
    t->fan_count = (slong)b.fans.count;
    t->sizes = FLINT_MAX(model_most_neighbours(m), 1);
    t->most_pulls = flint_calloc((size_t)t->sizes, sizeof *t->most_pulls);
    for (const fan *f = t->fans; f < t->fans + t->fan_count; f++)
        t->most_pulls[f->size] = FLINT_MAX(t->most_pulls[f->size], f->pull_count);
    for (site_role role = 0; role < ROLES; role++) {
        if (may_grow(&b))
            add_role(&b, role);
        t->first_of_role[role + 1] = (slong)b.cases.count;
    }
    t->cases = b.cases.items;
    for (size_t i = 0; i < b.chances.count; i++)
        fmpq_clear((fmpq *)b.chances.items + i);
    const bool fits = may_grow(&b);
    item_list_clear(&b.chances);
    if (b.words > LIMIT_TREE_WORDS)
        return REFUSE(
            error,
            "--degree: a site can have too many different surroundings, whose list passes the limit "
            "of %d MiB; take a lower degree, or fewer sizes of bond; simulate takes more",
            LIMIT_TREE_WORDS >> 17);
    return fits ? SPINREF_OK : OUT_OF_MEMORY(error);
}
