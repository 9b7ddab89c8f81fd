#include "base/machine.h"

#include <malloc.h>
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

/* Each thread but the first has an arena of malloc's, which takes address space in heaps of this size. To
   align a new heap takes as much again, for a moment. */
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

/* A limit of one cgroup, from its folder. */
typedef double cgroup_limit(const char *folder, bool version1);

static double number_in(const char *folder, const char *name, int skip)
{
    char path[4 * LINE];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return read_number(path, "", skip);
}

static double memory_limit(const char *folder, bool version1)
{
    return number_in(folder, version1 ? "memory.limit_in_bytes" : "memory.max", 0);
}

static double cpu_limit(const char *folder, bool version1)
{
    const double quota = number_in(folder, version1 ? "cpu.cfs_quota_us" : "cpu.max", 0);
    const double period = number_in(folder, version1 ? "cpu.cfs_period_us" : "cpu.max", !version1);
    return quota > 0 && period > 0 && isfinite(period) ? quota / period : HUGE_VAL;
}

static double least_on_path(const char *mount, const char *controller, char *group, cgroup_limit *limit)
{
    double least = HUGE_VAL;
    for (;;) {
        char folder[3 * LINE];
        snprintf(folder, sizeof folder, "%s/%s%s", mount, controller, group);
        least = fmin(least, limit(folder, *controller));
        char *slash = strrchr(group, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

/* Each line is number:controllers:group, and version 2 names no controller. */
static double least_limit(const char *membership, const char *mount, const char *controller,
                          cgroup_limit *limit)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return HUGE_VAL;
    double least = HUGE_VAL;
    char line[LINE];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        for (char *controllers = strsep(&group, ":"); group && controllers;) {
            const char *name = strsep(&controllers, ",");
            if (!*name || strcmp(name, controller) == 0)
                least = fmin(least, least_on_path(mount, name, group, limit));
        }
    }
    fclose(file);
    return least;
}

double cgroup_memory(const char *membership, const char *mount)
{
    return least_limit(membership, mount, "memory", memory_limit);
}

double cgroup_cores(const char *membership, const char *mount)
{
    return least_limit(membership, mount, "cpu", cpu_limit);
}

static double left_under(unsigned resource, const char *usage_label)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return HUGE_VAL;
    const double used = 1024 * read_number("/proc/self/status", usage_label, 0);
    return fmax((double)limit.rlim_cur - (isinf(used) ? 0 : used), 0);
}

/* Where malloc found no room for this thread's arena, it maps a page for each block. */
static bool lacks_arena(void)
{
    enum { UNCACHED = 2048 };
    void *block = malloc(UNCACHED);
    const bool lacks = !block || malloc_usable_size(block) > UNCACHED + UNCACHED / 2;
    free(block);
    return lacks;
}

static double address_space_for(int workers)
{
    enum { LEAST_BLOCK = 32 };
    const double left = left_under(RLIMIT_AS, "VmSize:");
    if (isinf(left) || (!workers && gettid() == getpid()))
        return left;
    const double page_by_page = RESIDENT_BYTES + left * LEAST_BLOCK / (double)sysconf(_SC_PAGESIZE);
    const double in_this_heap = arena_bytes - (double)mallinfo2().uordblks;
    const double in_new_heaps = left - workers * ((double)threads_stack_bytes() + arena_bytes) - arena_bytes;
    return fmin(left, lacks_arena() ? page_by_page : fmax(page_by_page, fmax(in_this_heap, in_new_heaps)));
}

double machine_memory(int threads)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * read_number("/proc/meminfo", "MemAvailable:", 0));
    bytes = fmin(bytes, cgroup_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
    bytes = fmin(bytes, address_space_for(threads - 1));
    const double stacks = (threads - 1) * (double)threads_stack_bytes();
    return fmin(bytes, fmax(left_under(RLIMIT_DATA, "VmData:") - stacks, 0));
}

int machine_threads(void)
{
    return (int)fmin(omp_get_max_threads(), ceil(cgroup_cores("/proc/self/cgroup", "/sys/fs/cgroup")));
}

int machine_threads_that_fit(int threads)
{
    const double stack_bytes = (double)threads_stack_bytes();
    const double workers =
        fmin((left_under(RLIMIT_AS, "VmSize:") / 2 - arena_bytes) / (stack_bytes + arena_bytes),
             left_under(RLIMIT_DATA, "VmData:") / 2 / stack_bytes);
    return (int)fmin(threads, 1 + fmax(workers, 0));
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
