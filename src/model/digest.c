#include "model/digest.h"

#include <nettle/sha2.h>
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

void model_visit_numbers(const model *m, bool by_site, number_visitor *visit, void *data)
{
    const fmpq *const kinds[] = {m->bond, m->field, m->weight, m->m0};
    for (slong i = 0; i < 4 * m->entries; i++)
        visit(data, by_site ? kinds[i % 4] + i / 4 : kinds[i / m->entries] + i % m->entries);
    if (dynamics_has(m, PAPER_RULE))
        return;
    const slong facts[] = {m->rule, m->update, m->period};
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        visit(data, &(fmpq){facts[i], 1});
    visit(data, m->self_coupling);
    visit(data, m->update_probability);
    for (slong i = 0; i < m->period; i++)
        visit(data, m->drive + i);
    for (slong i = 0; i < m->entries; i++)
        visit(data, m->back + i);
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
    sha256_digest(&hash, sizeof bytes, bytes);
    digest d = {{0}};
    for (size_t i = 0; i < sizeof bytes; i++)
        d.words[i / 8] = d.words[i / 8] << 8 | bytes[i];
    return d;
}
