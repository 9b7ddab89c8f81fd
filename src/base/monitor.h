/* Progress and cancellation, shared by the threads of one job. */
#ifndef SPINREF_BASE_MONITOR_H
#define SPINREF_BASE_MONITOR_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/job.h"

typedef struct {
    const spinref_job *job;
    spinref_progress callback;
    void *data;
    pthread_t owner;
    double total, last_report;
    _Atomic double done;
    _Atomic spinref_status status;
    spinref_error cause; /* of a failure */
} monitor;

void monitor_init(monitor *m, const spinref_job *job);

/* Starts a pass of `total` work, in any unit. */
void monitor_begin(monitor *m, double total);

/* Any thread may report work. Returns false once the job must stop. */
bool monitor_advance(monitor *m, double work);

/* Any thread may stop the job for want of memory. */
void monitor_out_of_memory(monitor *m);

/* The thread that runs the job may stop it for any cause. Does nothing if the status is SPINREF_OK. */
void monitor_stop(monitor *m, spinref_status status, const spinref_error *cause);

static inline bool monitor_running(const monitor *m)
{
    return m->status == SPINREF_OK;
}

/* SPINREF_OK, or why the job stopped. */
spinref_status monitor_status(const monitor *m, spinref_error *error);

#endif
