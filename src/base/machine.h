/* What the process is allowed to use. */
#ifndef SPINREF_BASE_MACHINE_H
#define SPINREF_BASE_MACHINE_H

/* The program, its libraries and their first allocations. */
enum { RESIDENT_BYTES = 8 << 20 };

/* Follows the affinity mask, OMP_NUM_THREADS and the cgroups' CPU quotas. */
int machine_threads(void);

/* At most `threads`: their stacks and arenas may take half of what `ulimit -v` and `ulimit -d` leave. */
int machine_threads_that_fit(int threads);

/* Bytes: the least of the free memory, the cgroup limits, `ulimit -v` and `ulimit -d`. */
double machine_memory(int threads);

/* The least limit on the cgroups named in `membership` (as /proc/self/cgroup) and on their ancestors, in the
   hierarchy mounted at `mount`. HUGE_VAL if there is none. */
double cgroup_memory(const char *membership, const char *mount);
double cgroup_cores(const char *membership, const char *mount);

typedef struct {
    char text[32];
} byte_count;

/* Such as "1.5 GiB". */
byte_count format_bytes(double bytes);

#endif
