/* What one caller of steps works in. */
#ifndef SPINREF_ENGINE_MASTER_ROOM_H
#define SPINREF_ENGINE_MASTER_ROOM_H

#include "base/threads.h"
#include "engine/master/update_count.h"

/* A step of fewer products is not shared between threads. */
enum { PRODUCTS_WORTH_THREADS = 1 << 24 };

/* The times that one leap of continuous time serves. */
enum { MOST_STOPS = 64 };

typedef struct {
    void *vectors[2]; /* for the states on the way, by the parity of their width */
    void *rows;       /* so many elements for each thread: */
    slong row_room;
    int threads;
    const workers *workers;
    update_count *laws; /* in continuous time, of the stops of the latest leap */
} room;

static inline void *room_rows(const room *R, const algebra *A, int thread)
{
    return algebra_at(A, R->rows, thread * R->row_room);
}

/* Calls `task` for i from 0 to count - 1, on the room's threads, unless the job must stop. */
static inline void room_share(const room *R, slong count, void (*task)(void *data, slong i, int thread),
                              void *data)
{
    if (R->threads > 1 && workers_report(R->workers, 0))
        threads_for(R->threads, count, 1 + count / (8L * R->threads), task, data);
    for (slong i = 0; R->threads == 1 && i < count && workers_go_on(R->workers, i); i++)
        task(data, i, 0);
}

#endif
