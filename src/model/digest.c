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

static void absorb_fractions(struct sha256_ctx *hash, const fmpq *values, slong count)
{
    for (slong i = 0; i < count; i++)
        absorb_fraction(hash, values + i);
}

digest model_digest(const model *m, int draw)
{
    struct sha256_ctx hash;
    char facts[96];
    snprintf(facts, sizeof facts, "%d %d %ld %ld %d %d", draw, (int)m->geometry, m->sites, m->entries,
             m->equilibrium, (int)m->temperature.form);
    sha256_init(&hash);
    absorb(&hash, facts);
    absorb(&hash, text_string(&m->further_settings));
    absorb_fractions(&hash, m->temperature.factor, 1);
    absorb_fractions(&hash, m->temperature.base, 1);
    absorb_fractions(&hash, m->bond, m->entries);
    absorb_fractions(&hash, m->field, m->entries);
    absorb_fractions(&hash, m->weight, m->entries);
    absorb_fractions(&hash, m->m0, m->entries);
    dynamics_visit(m, absorb_fraction, &hash);

    uint8_t bytes[SHA256_DIGEST_SIZE];
    sha256_digest(&hash, sizeof bytes, bytes);
    digest d = {{0}};
    for (size_t i = 0; i < sizeof bytes; i++)
        d.words[i / 8] = d.words[i / 8] << 8 | bytes[i];
    return d;
}
