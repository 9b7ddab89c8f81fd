#include "cli/progress.h"

#include <math.h>
#include <stdbool.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

static struct {
    double job_start, pass_start, fraction;
    bool shown;
} bar;

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static int draw(void *data, double fraction)
{
    (void)data;
    double time = now();
    if (fraction < bar.fraction)
        bar.pass_start = time;
    bar.fraction = fraction;
    if (time - bar.job_start < 0.5 || fraction <= 0)
        return 0;
    long left = lround(fmin(ceil((time - bar.pass_start) * (1 - fraction) / fraction), 1e9));
    int filled = (int)(fraction * BAR_WIDTH);
    fprintf(stderr, "\r[%.*s%*s] %3d%%  %ld:%02ld:%02ld remaining\033[K", filled,
            "##############################", BAR_WIDTH - filled, "", (int)(100 * fraction), left / 3600,
            left / 60 % 60, left % 60);
    bar.shown = true;
    return 0;
}

void progress_attach(spinref_job *job)
{
    bar.job_start = bar.pass_start = now();
    if (isatty(STDERR_FILENO))
        spinref_job_set_progress(job, draw, NULL);
}

void progress_erase(void)
{
    if (bar.shown)
        fputs("\r\033[K", stderr);
    bar.shown = false;
}
