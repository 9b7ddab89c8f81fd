#include "base/machine.h"

#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/threads.h"

enum { LINE = 1024 };

/* Address space that malloc takes for each thread. */
static const double arena_bytes = 64 << 20;

/* The number at position `skip` after `label` in a file, or HUGE_VAL (cgroups write "max" or -1). */
static double read_number(const char *path, const char *label, int skip)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return HUGE_VAL;
    double value = HUGE_VAL;
    char line[LINE];
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, label, strlen(label)) != 0)
            continue;
        char *start = line + strlen(label), *end = start;
        long long number = strtoll(start, &end, 10);
        for (; skip > 0; skip--)
            number = strtoll(end, &end, 10);
        if (end != start && number >= 0)
            value = (double)number;
        break;
    }
    fclose(file);
    return value;
}

static double least_on_path(const char *mount, const char *controller, char *group, const char *name)
{
    double least = HUGE_VAL;
    for (;;) {
        char path[3 * LINE];
        snprintf(path, sizeof path, "%s%s%s/%s", mount, controller, group, name);
        least = fmin(least, read_number(path, "", 0));
        char *slash = strrchr(group, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

double cgroup_memory(const char *membership, const char *mount)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return HUGE_VAL;
    double least = HUGE_VAL;
    char line[LINE];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *version1 = strstr(line, ":memory:");
        if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, least_on_path(mount, "", line + 3, "memory.max"));
        else if (version1)
            least = fmin(least, least_on_path(mount, "/memory", version1 + strlen(":memory:"),
                                              "memory.limit_in_bytes"));
    }
    fclose(file);
    return least;
}

static double left_under(unsigned resource, const char *usage_label, double stacks, double arenas)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return HUGE_VAL;
    double used = 1024 * read_number("/proc/self/status", usage_label, 0);
    double left = (double)limit.rlim_cur - (isinf(used) ? 0 : used) - stacks;
    /* Under a tight limit malloc does without arenas. */
    return fmax(fmax(left - arenas, left / 2), 0);
}

double machine_memory(int threads)
{
    const double stack_bytes = (double)threads_stack_bytes();
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * read_number("/proc/meminfo", "MemAvailable:", 0));
    bytes = fmin(bytes, cgroup_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
    bytes = fmin(bytes,
                 left_under(RLIMIT_AS, "VmSize:", (threads - 1) * stack_bytes, (threads - 1) * arena_bytes));
    return fmin(bytes, left_under(RLIMIT_DATA, "VmData:", (threads - 1) * stack_bytes, 0));
}

int machine_threads(void)
{
    double quota = read_number("/sys/fs/cgroup/cpu.max", "", 0);
    double period = read_number("/sys/fs/cgroup/cpu.max", "", 1);
    if (isinf(quota)) {
        quota = read_number("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "", 0);
        period = read_number("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "", 0);
    }
    int threads = omp_get_max_threads();
    bool limited = quota > 0 && isfinite(period) && quota < period * threads;
    return limited ? (int)ceil(quota / period) : threads;
}

int machine_threads_that_fit(int threads)
{
    const double left =
        fmin(left_under(RLIMIT_AS, "VmSize:", 0, 0), left_under(RLIMIT_DATA, "VmData:", 0, 0));
    return (int)fmin(threads, 1 + left / 2 / (double)threads_stack_bytes());
}

byte_count format_bytes(double bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    byte_count out = {"more than 1000 EiB"};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (bytes < 1000) {
            long tenths = lround(10 * bytes);
            snprintf(out.text, sizeof out.text, "%ld.%ld %s", tenths / 10, tenths % 10, units[i]);
            break;
        }
        bytes /= 1024;
    }
    return out;
}
