#include "io/read/optional_library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

void optional_library_lock(void)
{
    pthread_mutex_lock(&turn);
}

void optional_library_unlock(void)
{
    pthread_mutex_unlock(&turn);
}

bool optional_library_load(void *symbols, const char *const *names, const char *library, const char *format,
                           source *in)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE), *address = handle;
    for (size_t i = 0; address && names[i]; i++) {
        address = dlsym(handle, names[i]);
        memcpy((char *)symbols + i * sizeof address, &address, sizeof address);
    }
    if (!address)
        source_complain(
            in, 0,
            "reading %s needs %s, which cannot be loaded: install it, or save the values as CSV or .npy",
            format, library);
    if (handle)
        dlclose(handle);
    return address;
}
