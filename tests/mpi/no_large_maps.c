/* Preloaded, it makes a process run out of memory where the estimate saw room. */
#include <errno.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
__attribute__((visibility("default"))) void *mmap(void *address, size_t length, int protection, int flags,
                                                  int file, off_t offset)
{
    if (length > (size_t)32 << 20 && (flags & MAP_ANONYMOUS)) {
        errno = ENOMEM;
        return MAP_FAILED; // NOLINT(performance-no-int-to-ptr)
    }
    const long mapped = syscall(SYS_mmap, address, length, protection, flags, file, offset);
    return (void *)mapped; // NOLINT(performance-no-int-to-ptr)
}
