/* A gzip stream, unpacked by zlib as it is read. */
#ifndef SPINREF_IO_READ_GZIP_H
#define SPINREF_IO_READ_GZIP_H

#include <stdio.h>

enum { GZIP_CHUNK = 1 << 14 };

typedef struct gzip gzip;

typedef enum { GZIP_OK, GZIP_CUT_SHORT, GZIP_DAMAGED, GZIP_TOO_LONG, GZIP_OUT_OF_MEMORY } gzip_state;

/* `start` is what has been read of the file, at most GZIP_CHUNK bytes, and `limit` bounds its packed size.
   NULL when out of memory. */
gzip *gzip_open(FILE *file, const char *start, size_t count, size_t limit);
void gzip_close(gzip *g);

/* Unpacks *count bytes, or fewer at the end of the stream, and says how many. */
gzip_state gzip_read(gzip *g, char *bytes, size_t *count);

#endif
