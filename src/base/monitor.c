#include "base/monitor.h"

#include <omp.h>

#include "base/float_state.h"

static const double seconds_between_reports = 0.05;

void monitor_init(monitor *m, const spinref_job *job)
{
    m->job = job;
    m->callback = job->progress;
    m->data = job->progress_data;
    m->owner = pthread_self();
    m->total = 1;
    error_set(&m->cause, "out of memory");
    m->last_report = -seconds_between_reports;
    atomic_init(&m->done, 0);
    atomic_init(&m->status, SPINREF_OK);
}

void monitor_begin(monitor *m, double total)
{
    m->total = total > 0 ? total : 1;
    m->done = 0;
    monitor_advance(m, 0);
}

/* Volatile, so that the fraction is computed before the state changes. */
static bool caller_cancels(const monitor *m, volatile double fraction)
{
    IN_CALLERS_FLOAT_STATE;
    return m->callback(m->data, fraction) != 0;
}

bool monitor_advance(monitor *m, double work)
{
    if (job_is_cancelled(m->job))
        m->status = SPINREF_CANCELLED;
    if (!m->callback)
        return monitor_running(m);
    double done = m->done;
    while (!atomic_compare_exchange_weak(&m->done, &done, done + work))
        continue;
    if (pthread_equal(pthread_self(), m->owner)) {
        double now = omp_get_wtime();
        if (now - m->last_report >= seconds_between_reports) {
            m->last_report = now;
            if (caller_cancels(m, done + work < m->total ? (done + work) / m->total : 1))
                m->status = SPINREF_CANCELLED;
        }
    }
    return monitor_running(m);
}

void monitor_out_of_memory(monitor *m)
{
    m->status = SPINREF_FAULT;
}

void monitor_stop(monitor *m, spinref_status status, const spinref_error *cause)
{
    if (status) {
        m->cause = *cause;
        m->status = status;
    }
}

spinref_status monitor_status(const monitor *m, spinref_error *error)
{
    if (m->status == SPINREF_CANCELLED)
        return CANCELLED(error);
    return m->status == SPINREF_OK ? SPINREF_OK : FAIL(error, m->status, "%s", m->cause.message);
}
