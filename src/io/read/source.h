/* A file or standard input, seen through a window that moves forward. The one place that knows of gzip,
   byte-order marks and UTF-16. A failure ends the input and is remembered, so readers check once, when they
   stop. */
#ifndef SPINREF_IO_READ_SOURCE_H
#define SPINREF_IO_READ_SOURCE_H

#include <iconv.h>

#include "base/job.h"
#include "base/string_list.h"
#include "io/read/gzip.h"

typedef struct {
    FILE *file;
    bool owns_file, ended;
    const char *path;  /* if it is a file on disk that holds just these bytes, or NULL */
    char name[200];    /* for messages */
    const char *array; /* likewise: the one in hand, in a file of several, or NULL */
    gzip *packed;
    size_t bytes_read, bytes_unpacked, limit_mib;
    double memory; /* that a table and the lists made from it may take; 0 sets no limit */
    double held;   /* of that, by the tables so far */

    bool is_wide; /* UTF-16 or UTF-32 */
    bool has_decoder;
    iconv_t decoder; /* from the wide encoding, or else from Windows-1252 */
    text undecoded;

    text window;
    size_t position; /* in the window */
    size_t line;     /* of that position, from 1 */
    bool after_return;

    string_list warnings; /* of what is in doubt, for the caller to pass on */

    const spinref_job *job; /* whose cancellation ends the input, or NULL */
    spinref_status status;
    spinref_error *error;
} source;

/* "-" is standard input. Call source_close even if this fails. */
spinref_status source_open(source *in, const char *path, size_t limit_mib, spinref_error *error);

/* The caller keeps the stream. */
spinref_status source_attach(source *in, FILE *file, const char *name, size_t limit_mib,
                             spinref_error *error);

/* The bytes must outlive the source. */
spinref_status source_open_memory(source *in, const void *bytes, size_t size, size_t limit_mib,
                                  spinref_error *error);
void source_close(source *in);

/* Puts it under the job's limit on memory, and its cancellation. The source may have failed to open. */
spinref_status source_serve(source *in, spinref_job *job);

/* Widens the window, which may move. False at the end of the input. */
bool source_fill(source *in);

/* Brings all the rest into the window, which then stays where it is. Returns its size. */
size_t source_take_all(source *in);

/* Counts bytes that a part of the file is about to unpack to, and refuses them beyond the limits. */
spinref_status source_unpack(source *in, double bytes);

/* Refuses to go on if `bytes`, with the window, are more than the memory allows. */
void source_check_memory(source *in, double bytes);

/* The same for bytes that come on top of those that are held. */
static inline spinref_status source_check_more(source *in, double bytes)
{
    source_check_memory(in, in->held + bytes);
    return in->status;
}

/* The byte `ahead` places on, or EOF. */
static inline int source_peek(source *in, size_t ahead)
{
    while (in->position + ahead >= in->window.length)
        if (!source_fill(in))
            return EOF;
    return (unsigned char)in->window.data[in->position + ahead];
}

static inline const char *source_here(const source *in)
{
    return text_string(&in->window) + in->position;
}

bool source_has_at(source *in, size_t ahead, const char *bytes);

/* The same before anything is skipped, for places of any distance in a file on disk, and near ones in a
 * stream. */
bool source_has_far(source *in, size_t place, const char *bytes);

static inline bool source_starts_with(source *in, const char *bytes)
{
    return source_has_at(in, 0, bytes);
}

/* A place to come back to, after source_take_all. */
typedef struct {
    size_t position, line;
} source_mark;

static inline source_mark source_tell(const source *in)
{
    return (source_mark){in->position, in->line};
}

static inline void source_seek(source *in, source_mark mark)
{
    in->position = mark.position;
    in->line = mark.line;
    in->after_return = false;
}

/* Passes bytes that have been peeked at. */
void source_skip(source *in, size_t count);

bool is_utf8(const char *string);

/* The next line in UTF-8, without its ending. Bytes that are not UTF-8 are taken as Windows-1252. False at
   the end of the input. */
bool source_line(source *in, text *line);

/* Records "NAME, line N: cause", or "NAME: cause" for line 0, unless an earlier failure stands. */
void source_complain(source *in, size_t line, const char *format, ...) PRINTF_LIKE(3);

/* Records a warning, once. */
void source_warn(source *in, const char *format, ...) PRINTF_LIKE(2);

/* Records a want of memory if `failed`, or that the job is cancelled, and returns the status. */
spinref_status source_check(source *in, bool failed);

/* Ends this input too if the other, which reports to the same place, has failed. */
static inline void source_adopt_failure(source *in, const source *other)
{
    in->status = in->status ? in->status : other->status;
}

static inline spinref_status source_failure(const source *in)
{
    return in->status ? in->status : SPINREF_BAD_INPUT;
}

#define REFUSE_LINE(in, line, ...) (source_complain(in, line, __VA_ARGS__), source_failure(in))
#define REFUSE_HERE(in, ...) REFUSE_LINE(in, (in)->line, __VA_ARGS__)

#endif
