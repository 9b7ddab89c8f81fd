#include "model/digest.h"

#include <nettle/sha2.h>
#include <nettle/version.h>
#include <string.h>

#include "model/dynamics.h"

/* With its terminator, so that no two lists of strings give the same bytes. */
static void absorb(struct sha256_ctx *hash, const char *string)
{
    sha256_update(hash, strlen(string) + 1, (const uint8_t *)string);
}

static void absorb_fraction(void *hash, const fmpq_t value)
{
    char *digits = fmpq_get_str(NULL, 16, value);
    absorb(hash, digits);
    flint_free(digits);
}

static void visit_integers(const slong *values, size_t count, number_visitor *visit, void *data)
{
    for (size_t i = 0; i < count; i++)
        visit(data, &(fmpq){values[i], 1});
}

/* Each part begins with a number of its own, and adds nothing if the model lacks it. */
static void visit_further_parts(const model *m, number_visitor *visit, void *data)
{
    for (slong i = 0; m->graph && i < m->graph->edge_count; i++) {
        const edge *e = m->graph->edges + i;
        visit_integers((const slong[]){1, e->low, e->high}, 3, visit, data);
        visit(data, &e->up);
        visit(data, &e->down);
    }
    for (slong i = 0; i < m->observations.count; i++) {
        const observation *o = m->observations.items + i;
        visit_integers((const slong[]){2, o->time, o->sites[0], o->sites[1]}, 4, visit, data);
        for (int k = 0; k < 4; k++)
            visit(data, o->chances + k);
        visit(data, &o->greatest);
    }
    for (slong i = 0; i < m->degrees.count; i++) {
        visit_integers((const slong[]){5, m->degrees.degrees[i]}, 2, visit, data);
        visit(data, m->degrees.weights + i);
    }
    if (model_is_quenched(m)) {
        visit_integers((const slong[]){3, m->start_temperature.form}, 2, visit, data);
        visit(data, m->start_temperature.factor);
        visit(data, m->start_temperature.base);
    }
    if (model_is_continuous(m)) {
        visit_integers((const slong[]){4}, 1, visit, data);
        visit(data, m->time_step);
    }
}

void model_visit_numbers(const model *m, bool by_site, number_visitor *visit, void *data)
{
    const fmpq *const kinds[] = {m->bond, m->field, m->weight, m->m0};
    for (slong i = 0; i < 4 * m->entries; i++)
        visit(data, by_site ? kinds[i % 4] + i / 4 : kinds[i / m->entries] + i % m->entries);
    if (dynamics_has(m, PAPER_RULE))
        return;
    visit_integers((const slong[]){m->rule, m->update, m->period}, 3, visit, data);
    visit(data, m->self_coupling);
    visit(data, m->update_probability);
    for (slong i = 0; i < m->period; i++)
        visit(data, m->drive + i);
    for (slong i = 0; i < m->entries; i++)
        visit(data, m->back + i);
    visit_further_parts(m, visit, data);
}

digest model_digest(const model *m, int draw)
{
    struct sha256_ctx hash;
    char facts[96];
    snprintf(facts, sizeof facts, "%d %d %ld %ld %d %d", draw, (int)m->geometry, m->sites, m->entries,
             (int)m->start, (int)m->temperature.form);
    sha256_init(&hash);
    absorb(&hash, facts);
    absorb(&hash, text_string(&m->further_settings));
    absorb_fraction(&hash, m->temperature.factor);
    absorb_fraction(&hash, m->temperature.base);
    model_visit_numbers(m, false, absorb_fraction, &hash);

    uint8_t bytes[SHA256_DIGEST_SIZE];
#if NETTLE_VERSION_MAJOR >= 4
    sha256_digest(&hash, bytes);
#else
    sha256_digest(&hash, sizeof bytes, bytes);
#endif
    digest d = {{0}};
    for (size_t i = 0; i < sizeof bytes; i++)
        d.words[i / 8] = d.words[i / 8] << 8 | bytes[i];
    return d;
}
