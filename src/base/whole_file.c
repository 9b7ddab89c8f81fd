#include "base/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

static spinref_status cannot_write(const char *path, spinref_status otherwise, spinref_error *error)
{
    bool exhausted = errno == ENOSPC || errno == EDQUOT || errno == ENOMEM;
    return FAIL(error, exhausted ? SPINREF_FAULT : otherwise, "cannot write '%.300s': %s", path,
                strerror(errno));
}

static bool is_special(const char *path)
{
    struct stat old;
    return stat(path, &old) == 0 && !S_ISREG(old.st_mode) && !S_ISDIR(old.st_mode);
}

/* Sets errno and returns false if a rename to this path would fail or would not be wanted. */
static bool can_replace(const char *path, struct stat *old)
{
    if (stat(path, old) != 0) {
        old->st_mode = 0;
        return errno == ENOENT && *path && path[strlen(path) - 1] != '/';
    }
    errno = EISDIR;
    return !S_ISDIR(old->st_mode) && access(path, W_OK) == 0;
}

/* Returns a descriptor in the target's folder, or -1. */
static int open_beside(whole_file *file)
{
    uint64_t nonce = 0;
    if (getrandom(&nonce, sizeof nonce, 0) < 0)
        nonce = (uint64_t)getpid() ^ (uintptr_t)file;
    char *copy = strdup(file->target);
    const char *folder = copy ? dirname(copy) : NULL;
    int descriptor = -1;
    if (folder && asprintf(&file->temporary, "%s/.spinref-%016lx", folder, (unsigned long)nonce) >= 0) {
        if (access("/proc/self/fd", X_OK) == 0)
            descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
        file->nameless = descriptor >= 0;
        if (!file->nameless)
            descriptor = open(file->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    } else {
        file->temporary = NULL;
    }
    free(copy);
    return descriptor;
}

static void release(whole_file *file)
{
    free(file->target);
    free(file->temporary);
    *file = (whole_file){0};
}

spinref_status whole_file_open(whole_file *file, const char *path, spinref_error *error)
{
    *file = (whole_file){.target = realpath(path, NULL)};
    if (!file->target)
        file->target = strdup(path);
    if (!file->target)
        return OUT_OF_MEMORY(error);
    struct stat old;
    if (is_special(path)) {
        file->stream = fopen(path, "we");
    } else if (can_replace(file->target, &old)) {
        int descriptor = open_beside(file);
        if (descriptor >= 0 && old.st_mode)
            fchmod(descriptor, old.st_mode & 0777);
        file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
        if (descriptor >= 0 && !file->stream) {
            close(descriptor);
            unlink(file->temporary);
        }
    }
    if (file->stream)
        return SPINREF_OK;
    spinref_status status = cannot_write(path, SPINREF_BAD_INPUT, error);
    release(file);
    return status;
}

static bool publish(const whole_file *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream))
        return false;
    if (!file->temporary)
        return true;
    char self[40];
    snprintf(self, sizeof self, "/proc/self/fd/%d", fileno(file->stream));
    return fsync(fileno(file->stream)) == 0 &&
           (!file->nameless || linkat(AT_FDCWD, self, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0) &&
           rename(file->temporary, file->target) == 0;
}

spinref_status whole_file_close(whole_file *file, spinref_status status, spinref_error *error)
{
    if (!status && !publish(file))
        status = cannot_write(file->target, SPINREF_FAULT, error);
    fclose(file->stream);
    if (status && file->temporary)
        unlink(file->temporary);
    release(file);
    return status;
}

spinref_status whole_file_probe(const char *path, spinref_error *error)
{
    /* Opening a pipe would tell its reader that the output has ended. */
    if (is_special(path))
        return access(path, W_OK) == 0 ? SPINREF_OK : cannot_write(path, SPINREF_BAD_INPUT, error);
    whole_file file;
    spinref_status status = whole_file_open(&file, path, error);
    if (!status)
        whole_file_close(&file, SPINREF_CANCELLED, error);
    return status;
}
