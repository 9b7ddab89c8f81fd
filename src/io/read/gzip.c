#include "io/read/gzip.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

struct gzip {
    FILE *file;
    z_stream stream;
    size_t bytes_read, limit;
    bool between_members; /* files that were packed apart may be joined */
    unsigned char packed[GZIP_CHUNK];
};

gzip *gzip_open(FILE *file, const char *start, size_t count, size_t limit)
{
    enum { WITH_GZIP_HEADER = 16 };
    gzip *g = calloc(1, sizeof *g);
    if (!g || inflateInit2(&g->stream, MAX_WBITS + WITH_GZIP_HEADER) != Z_OK) {
        free(g);
        return NULL;
    }
    g->file = file;
    g->limit = limit;
    g->bytes_read = count;
    g->stream.next_in = memcpy(g->packed, start, count);
    g->stream.avail_in = (uInt)count;
    return g;
}

void gzip_close(gzip *g)
{
    if (g)
        inflateEnd(&g->stream);
    free(g);
}

static gzip_state fill_output(gzip *g)
{
    z_stream *z = &g->stream;
    while (z->avail_out) {
        if (!z->avail_in) {
            z->next_in = g->packed;
            z->avail_in = (uInt)fread(g->packed, 1, sizeof g->packed, g->file);
            g->bytes_read += z->avail_in;
        }
        if (!z->avail_in)
            return g->between_members ? GZIP_OK : GZIP_CUT_SHORT;
        if (g->bytes_read > g->limit)
            return GZIP_TOO_LONG;
        int code = inflate(z, Z_NO_FLUSH);
        g->between_members = code == Z_STREAM_END;
        if (g->between_members)
            code = inflateReset(z);
        if (code != Z_OK)
            return code == Z_MEM_ERROR ? GZIP_OUT_OF_MEMORY : GZIP_DAMAGED;
    }
    return GZIP_OK;
}

gzip_state gzip_read(gzip *g, char *bytes, size_t *count)
{
    g->stream.next_out = (Bytef *)bytes;
    g->stream.avail_out = (uInt)*count;
    gzip_state state = fill_output(g);
    *count -= g->stream.avail_out;
    return state;
}
