/* Files within files. The target packs its input itself, since a checksum stops nearly every mutation. */
#include <string.h>
#include <zlib.h>

#include "harness.h"
#include "io/read/user_file.h"

static void add_little_endian(text *out, size_t value, int bytes)
{
    for (int i = 0; i < bytes; i++, value >>= 8)
        text_add_bytes(out, &(char){(char)(value & 0xff)}, 1);
}

static void add_sum_and_size(text *out, const uint8_t *data, size_t size)
{
    add_little_endian(out, crc32(0, data, (uInt)size), 4);
    add_little_endian(out, size, 4);
}

/* A member that is one stored block (RFC 1951 and 1952). */
static void add_gzip_member(text *out, const uint8_t *data, size_t size)
{
    text_add_bytes(out, "\x1f\x8b\x08\0\0\0\0\0\0\3\1", 11);
    add_little_endian(out, size, 2);
    add_little_endian(out, ~size, 2);
    text_add_bytes(out, (const char *)data, size);
    add_sum_and_size(out, data, size);
}

/* What a stored entry's local header shares with its line of the directory. */
static void add_zip_facts(text *out, const char *name, const uint8_t *data, size_t size)
{
    text_add_bytes(out, "\x14\0\0\0\0\0\0\0\x21\0", 10);
    add_sum_and_size(out, data, size);
    add_little_endian(out, size, 4);
    add_little_endian(out, strlen(name), 4);
}

static void add_zip(text *out, const char *const names[2], const uint8_t *const parts[3])
{
    text directory = {0};
    for (int i = 0; i < 2; i++) {
        size_t size = (size_t)(parts[i + 1] - parts[i]);
        text_add_bytes(&directory, "PK\1\2\x14\0", 6);
        add_zip_facts(&directory, names[i], parts[i], size);
        add_little_endian(&directory, 0, 10);
        add_little_endian(&directory, out->length, 4);
        text_add(&directory, names[i]);
        text_add(out, "PK\3\4");
        add_zip_facts(out, names[i], parts[i], size);
        text_add(out, names[i]);
        text_add_bytes(out, (const char *)parts[i], size);
    }
    size_t start = out->length;
    text_add_bytes(out, directory.data, directory.length);
    text_add_bytes(out, "PK\5\6\0\0\0\0\2\0\2\0", 12);
    add_little_endian(out, directory.length, 4);
    add_little_endian(out, start, 6);
    text_clear(&directory);
}

/* Returns whether the file was read, and leaves its numbers in `numbers`. */
static bool read_bytes(text *numbers, const void *data, size_t size, source *errors, spinref_job *job)
{
    source in;
    user_values list = {0};
    spinref_status status = open_bytes(&in, data, size, job);
    if (!status)
        status = user_file_parse(&list, &in, errors, job);
    require_orderly(status, job);
    text_reset(numbers);
    if (!status)
        text_add_bytes(numbers, text_string(&list.strings), list.strings.length);
    user_values_clear(&list);
    source_close(&in);
    return !status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[][2] = {{"C.npy", "C_err.npy"}, {"t.npy", "m.npy"}, {"t.npy", "G.npy"}};
    spinref_job *job = take_flags(&data, &size);
    size = FLINT_MIN(size, UINT16_MAX);
    /* Two files, with a form feed and a vertical tab between them. */
    const uint8_t *mark = memmem(data, size, "\f\v", 2), *middle = mark ? mark : data + size / 2;
    size_t first = (size_t)(middle - data), gap = mark ? 2 : 0;
    text plain = {0}, unpacked = {0}, packed = {0}, both = {0};

    bool is_read = read_bytes(&plain, data, first, NULL, job);
    add_gzip_member(&packed, data, first / 2);
    add_gzip_member(&packed, data + first / 2, first - first / 2);
    bool is_same = read_bytes(&unpacked, packed.data, packed.length, NULL, job) == is_read &&
                   plain.length == unpacked.length &&
                   !memcmp(text_string(&plain), text_string(&unpacked), plain.length);
    require(is_same || (first >= 2 && data[0] == 0x1f && data[1] == 0x8b), "the same with gzip as without");

    text_add_bytes(&both, (const char *)data, first);
    text_add_bytes(&both, (const char *)middle + gap, size - first - gap);
    const uint8_t *start = (const uint8_t *)both.data, *parts[] = {start, start + first, start + both.length};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        text_reset(&packed);
        add_zip(&packed, names[i], parts);
        read_bytes(&unpacked, packed.data, packed.length, NULL, job);
    }

    source errors;
    if (!open_bytes(&errors, parts[1], both.length - first, job))
        read_bytes(&plain, data, first, &errors, job);
    source_close(&errors);
    text_clear(&plain);
    text_clear(&unpacked);
    text_clear(&packed);
    text_clear(&both);
    spinref_job_free(job);
    return 0;
}
