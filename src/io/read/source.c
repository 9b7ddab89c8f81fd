#include "io/read/source.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/machine.h"
#include "model/request.h"

enum { CHUNK = GZIP_CHUNK };

void source_complain(source *in, size_t line, const char *format, ...)
{
    if (in->status)
        return;
    char cause[sizeof in->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    char array[80] = "", place[32] = "";
    if (in->array)
        snprintf(array, sizeof array, ", array '%.60s'", in->array);
    if (line)
        snprintf(place, sizeof place, ", line %zu", line);
    in->status = REFUSE(in->error, "%s%s%s: %s", in->name, array, place, cause);
}

void source_warn(source *in, const char *format, ...)
{
    spinref_error warning;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    error_set(&warning, "%s", warning.message);
    if (string_list_find(&in->warnings, warning.message) < 0)
        string_list_add(&in->warnings, warning.message);
    source_check(in, in->warnings.bytes.failed);
}

spinref_status source_check(source *in, bool failed)
{
    if (failed && !in->status)
        in->status = OUT_OF_MEMORY(in->error);
    if (!in->status && in->job && job_is_cancelled(in->job))
        in->status = CANCELLED(in->error);
    return in->status;
}

static void check_size(source *in, size_t bytes)
{
    if (bytes > in->limit_mib << 20)
        source_complain(in, 0, "%sthe file is larger than the limit of %zu MiB",
                        in->packed || in->bytes_unpacked ? "unpacked, " : "", in->limit_mib);
}

void source_check_memory(source *in, double bytes)
{
    if (in->memory > 0 && bytes + (double)in->window.length > in->memory)
        source_complain(in, 0, "reading it needs more than the %s of memory that are left for it",
                        format_bytes(in->memory).text);
}

spinref_status source_unpack(source *in, double bytes)
{
    in->bytes_unpacked += (size_t)FLINT_MIN(bytes, (double)((in->limit_mib + 1) << 20));
    check_size(in, in->bytes_unpacked);
    source_check_memory(in, bytes);
    return in->status;
}

static void read_chunk(source *in, text *bytes)
{
    char chunk[CHUNK];
    size_t count = in->packed ? sizeof chunk : fread(chunk, 1, sizeof chunk, in->file);
    gzip_state state = in->packed ? gzip_read(in->packed, chunk, &count) : GZIP_OK;
    if (ferror(in->file))
        source_complain(in, 0, "cannot read it: %s", strerror(errno));
    source_check(in, state == GZIP_OUT_OF_MEMORY);
    if (state == GZIP_TOO_LONG)
        check_size(in, SIZE_MAX);
    if (state)
        source_complain(in, 0, "the gzip file is %s", state == GZIP_DAMAGED ? "damaged" : "cut short");
    in->ended = count < sizeof chunk;
    in->bytes_read += count;
    check_size(in, in->bytes_read);
    text_add_bytes(bytes, chunk, count);
    source_check(in, bytes->failed);
}

static void drop_front(text *t, size_t count)
{
    if (!count)
        return;
    t->length -= count;
    memmove(t->data, t->data + count, t->length + 1);
}

static bool open_decoder(source *in, const char *encoding)
{
    in->decoder = iconv_open("UTF-8", encoding);
    in->has_decoder = (intptr_t)in->decoder != -1;
    if (!in->has_decoder)
        source_complain(in, 0, "this system cannot decode %s: save the file as UTF-8", encoding);
    return in->has_decoder;
}

/* Converts up to the first malformed or incomplete character, and returns how many bytes that took. */
static size_t decode(source *in, text *out, char *bytes, size_t count)
{
    size_t left = count;
    bool full = true;
    while (left && full) {
        char chunk[CHUNK], *end = chunk;
        size_t room = sizeof chunk;
        full = iconv(in->decoder, &bytes, &left, &end, &room) == (size_t)-1 && errno == E2BIG;
        text_add_bytes(out, chunk, sizeof chunk - room);
    }
    source_check(in, out->failed);
    return count - left;
}

static void decode_wide(source *in)
{
    drop_front(&in->undecoded, decode(in, &in->window, in->undecoded.data, in->undecoded.length));
    if (in->undecoded.length > (in->ended ? 0 : 3))
        source_complain(in, 0, "it begins as UTF-16 or UTF-32 text, but is damaged or cut short");
}

bool source_fill(source *in)
{
    if (in->ended || in->status)
        return false;
    if (in->position > in->window.length / 2) {
        drop_front(&in->window, in->position);
        in->position = 0;
    }
    read_chunk(in, in->is_wide ? &in->undecoded : &in->window);
    if (in->is_wide && !in->status)
        decode_wide(in);
    source_check_more(in, (double)in->window.length / 2); /* room for whatever is to read it */
    return !in->status;
}

size_t source_take_all(source *in)
{
    while (source_fill(in))
        continue;
    return in->window.length - in->position;
}

/* Starts again, from the first chunk. */
static void begin_unpacking(source *in)
{
    in->packed = gzip_open(in->file, in->window.data, in->window.length, in->limit_mib << 20);
    source_check(in, !in->packed);
    text_reset(&in->window);
    in->bytes_read = 0;
    in->ended = false;
    source_fill(in);
}

/* By the byte-order mark, or else by the zeros in two leading ASCII characters. NULL for narrow text. */
static const char *wide_encoding(const text *start)
{
    const char *b = start->data;
    if (start->length < 4)
        return NULL;
    if (memcmp(b, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (memcmp(b, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (memcmp(b, "\xff\xfe", 2) == 0 || (b[0] && !b[1] && b[2] && !b[3]))
        return "UTF-16LE";
    return memcmp(b, "\xfe\xff", 2) == 0 || (!b[0] && b[1] && !b[2] && b[3]) ? "UTF-16BE" : NULL;
}

static void begin(source *in, const char *name, size_t limit_mib, spinref_error *error)
{
    *in = (source){.limit_mib = limit_mib, .line = 1, .error = error};
    size_t length = strlen(name), cut = length < sizeof in->name ? 0 : length - sizeof in->name + 4;
    snprintf(in->name, sizeof in->name, "%s%s", cut ? "..." : "", name + cut);
}

/* 0 for a pipe or a device. */
static size_t size_on_disk(FILE *file)
{
    struct stat facts;
    bool is_regular = fileno(file) >= 0 && fstat(fileno(file), &facts) == 0 && S_ISREG(facts.st_mode);
    return is_regular ? (size_t)facts.st_size : 0;
}

spinref_status source_attach(source *in, FILE *file, const char *name, size_t limit_mib, spinref_error *error)
{
    begin(in, name, limit_mib, error);
    in->file = file;
    check_size(in, size_on_disk(file));
    if (source_starts_with(in, "\x1f\x8b"))
        begin_unpacking(in);
    const char *encoding = in->status ? NULL : wide_encoding(&in->window);
    if (encoding && open_decoder(in, encoding)) {
        in->is_wide = true;
        in->undecoded = in->window;
        in->window = (text){0};
        decode_wide(in);
    }
    if (source_starts_with(in, "\xef\xbb\xbf"))
        source_skip(in, 3);
    if (source_peek(in, 0) == EOF)
        source_complain(in, 0, "the file is empty");
    return in->status;
}

spinref_status source_open(source *in, const char *path, size_t limit_mib, spinref_error *error)
{
    path = path ? path : "";
    if (strcmp(path, "-") == 0)
        return source_attach(in, stdin, "standard input", limit_mib, error);
    begin(in, path, limit_mib, error);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return REFUSE_LINE(in, 0, "cannot open it: %s", strerror(errno));
    source_attach(in, file, path, limit_mib, error);
    in->owns_file = true;
    in->path = !in->packed && size_on_disk(file) ? path : NULL;
    return in->status;
}

spinref_status source_open_memory(source *in, const void *bytes, size_t size, size_t limit_mib,
                                  spinref_error *error)
{
    static const char name[] = "the data in memory";
    begin(in, name, limit_mib, error);
    if (!bytes || !size)
        return REFUSE_LINE(in, 0, "there is none");
    FILE *file = fmemopen((void *)bytes, size, "rb");
    if (source_check(in, !file))
        return in->status;
    source_attach(in, file, name, limit_mib, error);
    in->owns_file = true;
    return in->status;
}

spinref_status source_serve(source *in, spinref_job *job)
{
    in->job = job;
    return in->status ? in->status : memory_for_sample(&in->memory, job);
}

void source_close(source *in)
{
    if (in->owns_file)
        fclose(in->file);
    if (in->has_decoder)
        iconv_close(in->decoder);
    gzip_close(in->packed);
    string_list_clear(&in->warnings);
    text_clear(&in->undecoded);
    text_clear(&in->window);
}

bool source_has_at(source *in, size_t ahead, const char *bytes)
{
    for (size_t i = 0; bytes[i]; i++)
        if (source_peek(in, ahead + i) != (unsigned char)bytes[i])
            return false;
    return true;
}

bool source_has_far(source *in, size_t place, const char *bytes)
{
    enum { NEAR = 1 << 20 };
    if (!in->path)
        return place <= NEAR && source_has_at(in, place, bytes);
    char found[16];
    const size_t count = FLINT_MIN(strlen(bytes), sizeof found);
    return pread(fileno(in->file), found, count, (off_t)place) == (ssize_t)count &&
           !memcmp(found, bytes, count);
}

void source_skip(source *in, size_t count)
{
    const char *bytes = source_here(in);
    for (size_t i = 0; i < count; i++) {
        in->line += bytes[i] == '\r' || (bytes[i] == '\n' && !in->after_return);
        in->after_return = bytes[i] == '\r';
    }
    in->position += count;
}

bool is_utf8(const char *string)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    for (const unsigned char *c = (const unsigned char *)string; *c;) {
        uint32_t code = *c++;
        if (code < 0x80)
            continue;
        if (code < 0xc0 || code >= 0xf8)
            return false;
        int more = 1 + (code >= 0xe0) + (code >= 0xf0);
        code &= 0x3fU >> more;
        for (int i = 0; i < more; i++) {
            if ((*c & 0xc0) != 0x80)
                return false;
            code = code << 6 | (*c++ & 0x3fU);
        }
        if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return false;
    }
    return true;
}

static void decode_legacy(source *in, text *line)
{
    if (!in->has_decoder && !open_decoder(in, "WINDOWS-1252"))
        return;
    text bytes = *line;
    *line = (text){0};
    for (size_t done = 0; done < bytes.length && !in->status; done++) {
        done += decode(in, line, bytes.data + done, bytes.length - done);
        if (done < bytes.length)
            text_add(line, "?");
    }
    text_clear(&bytes);
}

/* A line is copied several times on its way into a table, and so is the start of each cell. A cell may begin
   after a separator or a run of blanks, and where Fortran's columns run together, at each decimal point. */
static double line_memory(const char *line, size_t length)
{
    enum { SHORT = 1 << 12, COPIES = 4 };
    size_t cells = 0, points = 0;
    for (size_t i = 1; length > SHORT && i < length; i++) {
        cells += strchr(",;|\t", line[i]) || (line[i] == ' ' && !strchr(",;| ", line[i - 1]));
        points += line[i] == '.';
    }
    return COPIES * (double)(length + FLINT_MAX(cells, points) * sizeof(size_t));
}

bool source_line(source *in, text *line)
{
    size_t length = 0;
    int c = source_peek(in, 0);
    if (c == EOF)
        return false;
    while (c != EOF && c != '\n' && c != '\r' && c != '\0' && length <= (size_t)LIMIT_LINE_MIB << 20) {
        length += strcspn(source_here(in) + length, "\r\n");
        c = source_peek(in, length);
    }
    if (length > (size_t)LIMIT_LINE_MIB << 20)
        source_complain(in, in->line, "the line is longer than the limit of %d MiB", LIMIT_LINE_MIB);
    if (c == '\0')
        source_complain(in, in->line,
                        "a zero byte: this is not a text file, nor a binary format that spinref knows. Raw "
                        "numbers do not tell their type and shape: print them as text, or save them as .npy");
    if (in->status || source_check_more(in, line_memory(source_here(in), length)))
        return false;
    text_reset(line);
    text_add_bytes(line, source_here(in), length);
    source_skip(in, length + (c != EOF) + (c == '\r' && source_peek(in, length + 1) == '\n'));
    if (!is_utf8(text_string(line)))
        decode_legacy(in, line);
    return !source_check(in, line->failed);
}
