#include "engine/weights_build.h"

#include "engine/start.h"
#include "model/dynamics.h"

bool update_probabilities(const domain *D, void *plus, void *minus, const fmpz_t k)
{
    void *likely = fmpz_sgn(k) < 0 ? minus : plus, *unlikely = likely == plus ? minus : plus;
    fmpz_t size;
    scalar total;
    fmpz_init(size);
    scalar_init(D, total);
    fmpz_abs(size, k);
    domain_set_si(D, likely, 1, 1);
    domain_x_power(D, unlikely, size);
    domain_add(D, total, likely, unlikely);
    bool divided = domain_div(D, likely, likely, total);
    domain_mul(D, unlikely, unlikely, likely);
    fmpz_clear(size);
    scalar_clear(D, total);
    return divided;
}

static bool fill_updates(weight_table *T, const domain *D, slong c)
{
    fmpz_t k;
    fmpz_init(k);
    bool divided = true;
    for (int pair = 0; pair < 4; pair++) {
        dynamics_local_field(k, T->model, entry_of_case(T, c), right_entry(T, c), pair);
        divided &= update_probabilities(D, weight_at(T, c, SLOT_UPDATE + pair),
                                        weight_at(T, c, SLOT_UPDATE + 4 + pair), k);
    }
    fmpz_clear(k);
    return divided;
}

static void fill_weights(weight_table *T, const domain *D)
{
    const model *m = T->model;
    fmpq *of_class = _fmpq_vec_init(T->classes);
    fmpq_t conditional, product;
    fmpq_init(conditional);
    fmpq_init(product);
    for (slong i = 0; i < (model_is_sample(m) ? 1 : m->entries); i++)
        fmpq_add(of_class + T->class_of_entry[i], of_class + T->class_of_entry[i], m->weight + i);
    for (slong c = 0; c < T->cases; c++) {
        const fmpq *draw = m->weight + entry_of_case(T, c), *right = of_class + right_class(T, c);
        fmpq_div(conditional, draw, of_class + left_class(T, c));
        domain_set_fmpq(D, weight_at(T, c, SLOT_DRAW), draw);
        domain_set_fmpq(D, weight_at(T, c, SLOT_FIELD), conditional);
        fmpq_mul(product, conditional, right);
        domain_set_fmpq(D, weight_at(T, c, SLOT_FIELD_AND_RIGHT), product);
        fmpq_mul(product, draw, right);
        domain_set_fmpq(D, weight_at(T, c, SLOT_CASE), product);
        domain_set_si(D, weight_at(T, c, SLOT_ONE), 1, 1);
    }
    _fmpq_vec_clear(of_class, T->classes);
    fmpq_clear(conditional);
    fmpq_clear(product);
}

spinref_status weights_build(weight_table *T, const model *m, const domain *D, bool on_ring,
                             spinref_error *error)
{
    if (!weights_init(T, m, &D->algebra))
        return OUT_OF_MEMORY(error);
    for (slong c = 0; c < T->cases; c++)
        if (!fill_updates(T, D, c))
            return UNABLE(error, "a weight has no value in this arithmetic");
    fill_weights(T, D);
    return start_fill(T, D, on_ring, error);
}

void weights_corrupt(weight_table *T, const domain *D)
{
    /* The likelier outcome, so that the change shows at any temperature. */
    fmpz_t k;
    fmpz_init(k);
    dynamics_local_field(k, T->model, 0, right_entry(T, 0), 0);
    void *weight = weight_at(T, 0, SLOT_UPDATE + (fmpz_sgn(k) < 0 ? 4 : 0));
    domain_scale(D, weight, weight, 1023, 1024);
    fmpz_clear(k);
}
