#include "evaluate/checkpoint.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "base/settings.h"
#include "base/whole_file.h"
#include "model/digest.h"

enum { CHECKPOINT_VERSION = 1, HEADER_WORDS = 6 };

static const uint64_t magic = UINT64_C(0x006665726e697073); /* "spinref" */
static const char ending[] = CHECKPOINT_ENDING;

/* 128-bit FNV-1a. It guards against accidents, not forgers: `verify` is for those. */
__extension__ typedef unsigned __int128 hash;
static const hash empty_hash = (hash)UINT64_C(0x6c62272e07bb0142) << 64 | UINT64_C(0x62b821756295c58d);

static void hash_word(hash *h, uint64_t word)
{
    for (int byte = 0; byte < 8; byte++, word >>= 8)
        *h = (*h ^ (word & 0xff)) * ((hash)1 << 88 | 0x13b);
}

static void hash_integer(hash *h, const fmpz_t n)
{
    mpz_t z;
    mpz_init(z);
    fmpz_get_mpz(z, n);
    hash_word(h, (uint64_t)(mpz_sgn(z) * (slong)mpz_size(z)));
    for (size_t i = 0; i < mpz_size(z); i++)
        hash_word(h, mpz_getlimbn(z, (mp_size_t)i));
    mpz_clear(z);
}

static void hash_fraction(void *h, const fmpq_t q)
{
    hash_integer(h, fmpq_numref(q));
    hash_integer(h, fmpq_denref(q));
}

fingerprint fingerprint_of(const model *m, const domain *D, const row_key *keys, slong count)
{
    hash h = empty_hash;
    const slong facts[] = {m->geometry, m->sites, m->entries, m->start, D->kind, D->precision, count};
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        hash_word(&h, (uint64_t)facts[i]);
    hash_fraction(&h, m->unit);
    hash_fraction(&h, D->root);
    hash_integer(&h, D->power);
    model_visit_numbers(m, true, hash_fraction, &h);
    for (const char *c = text_string(&m->further_settings); *c; c++)
        hash_word(&h, (unsigned char)*c);
    for (const row_key *key = keys; key < keys + count; key++) {
        const slong parts[] = {key->observable, key->site, key->r, key->t, key->s};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
            hash_word(&h, (uint64_t)parts[i]);
    }
    return (fingerprint){{(uint64_t)(h >> 64), (uint64_t)h}};
}

typedef struct {
    char text[PATH_MAX];
} file_name;

static file_name name_of(const checkpoint *c, fingerprint id, slong block)
{
    file_name name;
    snprintf(name.text, sizeof name.text, "%s/%016lx%016lx-%ld%s", c->folder, (unsigned long)id.words[0],
             (unsigned long)id.words[1], block, ending);
    return name;
}

spinref_status checkpoint_open(checkpoint *c, const char *folder, spinref_error *error)
{
    *c = (checkpoint){.folder = folder};
    if (strlen(folder) > PATH_MAX - 128)
        return REFUSE(error, "--checkpoint: the path is too long");
    DIR *listing = mkdir(folder, 0777) == 0 || errno == EEXIST ? opendir(folder) : NULL;
    if (!listing)
        return FAIL(error, errno == ENOSPC ? SPINREF_FAULT : SPINREF_BAD_INPUT,
                    "--checkpoint: cannot use the folder '%.300s': %s", folder, strerror(errno));
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        c->had_files |= strstr(entry->d_name, ending) != NULL;
    closedir(listing);
    return whole_file_probe(name_of(c, (fingerprint){{0}}, 0).text, error);
}

static bool read_word(FILE *file, hash *h, uint64_t *word)
{
    if (fread(word, sizeof *word, 1, file) != 1)
        return false;
    *word = le64toh(*word);
    hash_word(h, *word);
    return true;
}

static bool expect_words(FILE *file, hash *h, const uint64_t *expected, slong count)
{
    uint64_t word = 0;
    for (slong i = 0; i < count; i++)
        if (!read_word(file, h, &word) || word != expected[i])
            return false;
    return true;
}

bool checkpoint_load(checkpoint *c, fingerprint id, slong block, uint64_t *words, slong labels, slong count)
{
    FILE *file = fopen(name_of(c, id, block).text, "rbe");
    if (!file)
        return false;
    const uint64_t header[HEADER_WORDS] = {magic,       CHECKPOINT_VERSION, id.words[0],
                                           id.words[1], (uint64_t)block,    (uint64_t)count};
    hash h = empty_hash;
    bool whole = expect_words(file, &h, header, HEADER_WORDS) && expect_words(file, &h, words, labels);
    for (slong i = labels; whole && i < count; i++)
        whole = read_word(file, &h, words + i);
    const uint64_t checksum[] = {(uint64_t)(h >> 64), (uint64_t)h};
    whole = whole && expect_words(file, &h, checksum, 2) && fgetc(file) == EOF;
    fclose(file);
    atomic_fetch_add(whole ? &c->reused : &c->damaged, 1);
    return whole;
}

static void write_words(FILE *file, hash *h, const uint64_t *words, slong count)
{
    for (slong i = 0; i < count; i++) {
        uint64_t stored = htole64(words[i]);
        fwrite(&stored, sizeof stored, 1, file);
        hash_word(h, words[i]);
    }
}

spinref_status checkpoint_store(const checkpoint *c, fingerprint id, slong block, const uint64_t *words,
                                slong count, spinref_error *error)
{
    whole_file file;
    if (whole_file_open(&file, name_of(c, id, block).text, error))
        return SPINREF_FAULT;
    const uint64_t header[HEADER_WORDS] = {magic,       CHECKPOINT_VERSION, id.words[0],
                                           id.words[1], (uint64_t)block,    (uint64_t)count};
    hash h = empty_hash;
    write_words(file.stream, &h, header, HEADER_WORDS);
    write_words(file.stream, &h, words, count);
    const uint64_t checksum[] = {(uint64_t)(h >> 64), (uint64_t)h};
    write_words(file.stream, &h, checksum, 2);
    return whole_file_close(&file, SPINREF_OK, error);
}
