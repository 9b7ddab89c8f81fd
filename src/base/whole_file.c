#include "base/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { MOST_LINKS = 40 }; /* as in the kernel */

typedef enum {
    UNWRITABLE, /* errno says why */
    NEW_FILE,
    OLD_FILE,
    DESCRIPTOR, /* one that this process has open */
    STREAM      /* a pipe, a device, or what another process has open */
} target_kind;

static spinref_status cannot_write(const char *path, spinref_status otherwise, spinref_error *error)
{
    bool exhausted = errno == ENOSPC || errno == EDQUOT || errno == ENOMEM;
    return FAIL(error, exhausted ? SPINREF_FAULT : otherwise, "cannot write '%.300s': %s", path,
                strerror(errno));
}

static target_kind unwritable(int cause)
{
    errno = cause;
    return UNWRITABLE;
}

static void release(whole_file *file)
{
    free(file->target);
    free(file->folder);
    free(file->temporary);
    *file = (whole_file){0};
}

/* Takes over `target`, which is NULL for want of memory. */
static bool aim_at(whole_file *file, char *target)
{
    char *copy = target ? strdup(target) : NULL;
    release(file);
    file->target = target;
    file->folder = copy ? strdup(dirname(copy)) : NULL;
    free(copy);
    return file->folder != NULL;
}

/* A link in /proc stands for an open file, and not for the name that it shows. */
static bool lies_in_proc(const whole_file *file)
{
    struct statfs system;
    return statfs(file->folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static bool follow_links(whole_file *file, const char *path)
{
    if (!aim_at(file, strdup(path)))
        return false;
    for (int links = 0; links <= MOST_LINKS; links++) {
        char link[PATH_MAX] = "", *next = NULL;
        if (lies_in_proc(file) || readlink(file->target, link, sizeof link - 1) < 0)
            return true;
        const bool relative = *link != '/';
        if (asprintf(&next, "%s%s%s", relative ? file->folder : "", relative ? "/" : "", link) < 0 ||
            !aim_at(file, next))
            return false;
    }
    errno = ELOOP;
    return false;
}

/* The N of a target such as /dev/fd/N, if this process has that very file open as N. Otherwise -1. */
static int own_descriptor(const whole_file *file)
{
    const char *slash = strrchr(file->target, '/');
    const int descriptor = (int)strtol(slash ? slash + 1 : file->target, NULL, 10);
    struct stat named, own;
    const bool same = lies_in_proc(file) && stat(file->target, &named) == 0 && fstat(descriptor, &own) == 0 &&
                      named.st_dev == own.st_dev && named.st_ino == own.st_ino;
    return same ? descriptor : -1;
}

/* Finds now what would make the rename fail after the work. */
static target_kind if_replaceable(const whole_file *file, const struct stat *old)
{
    struct stat folder;
    struct statx more;
    const uid_t self = geteuid();
    if (stat(file->folder, &folder) != 0)
        return UNWRITABLE;
    if ((folder.st_mode & S_ISVTX) && self != 0 && self != old->st_uid && self != folder.st_uid)
        return unwritable(EPERM);
    if (statx(AT_FDCWD, file->target, 0, 0, &more) != 0)
        return OLD_FILE;
    if (more.stx_attributes & STATX_ATTR_MOUNT_ROOT)
        return unwritable(EBUSY);
    return more.stx_attributes & STATX_ATTR_APPEND ? unwritable(EPERM) : OLD_FILE;
}

static target_kind find_target(whole_file *file, const char *path, struct stat *old)
{
    *file = (whole_file){0};
    /* The kernel walks the path first, since it may forbid following a stranger's link. */
    const bool exists = stat(path, old) == 0;
    if ((!exists && errno != ENOENT) || !follow_links(file, path))
        return UNWRITABLE;
    if (!exists)
        return *path && file->target[strlen(file->target) - 1] != '/' ? NEW_FILE : unwritable(ENOENT);
    if (S_ISDIR(old->st_mode))
        return unwritable(EISDIR);
    const int descriptor = own_descriptor(file);
    if (descriptor >= 0)
        return (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY ? unwritable(EBADF) : DESCRIPTOR;
    if (S_ISSOCK(old->st_mode))
        return unwritable(ENXIO);
    if (faccessat(AT_FDCWD, file->target, W_OK, AT_EACCESS) != 0)
        return UNWRITABLE;
    return S_ISREG(old->st_mode) && !lies_in_proc(file) ? if_replaceable(file, old) : STREAM;
}

/* Returns a descriptor in the target's folder, or -1. */
static int open_beside(whole_file *file, mode_t mode)
{
    uint64_t nonce = 0;
    if (getrandom(&nonce, sizeof nonce, 0) < 0)
        nonce = (uint64_t)getpid() ^ (uintptr_t)file;
    char *name = NULL;
    if (asprintf(&name, "%s/.spinref-%016lx", file->folder, (unsigned long)nonce) < 0)
        return -1;
    file->temporary = name;
    const int descriptor =
        access("/proc/self/fd", X_OK) == 0 ? open(file->folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode) : -1;
    file->nameless = descriptor >= 0;
    return file->nameless ? descriptor : open(file->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
}

static void copy_access_list(int descriptor, const char *old)
{
    static const char name[] = "system.posix_acl_access";
    char list[4096];
    const ssize_t size = getxattr(old, name, list, sizeof list);
    if (size > 0)
        fsetxattr(descriptor, name, list, (size_t)size, 0);
    else
        fremovexattr(descriptor, name);
}

/* Only root may give a file away, and only a member may give it to a group. A group that is not the old one
   gets no more than everyone had. */
static void inherit_access(int descriptor, const char *path, const struct stat *old)
{
    const bool same_group =
        fchown(descriptor, old->st_uid, old->st_gid) == 0 || fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
    copy_access_list(descriptor, path);
    fchmod(descriptor, old->st_mode & (same_group ? 0777 : 0707 | (old->st_mode & 07) << 3));
}

static int open_target(whole_file *file, target_kind kind, const struct stat *old)
{
    if (kind == UNWRITABLE)
        return -1;
    if (kind == DESCRIPTOR)
        return fcntl(own_descriptor(file), F_DUPFD_CLOEXEC, 0);
    if (kind == STREAM)
        return open(file->target, O_WRONLY | O_NOCTTY | O_CLOEXEC | (S_ISREG(old->st_mode) ? O_APPEND : 0));
    const int descriptor = open_beside(file, kind == NEW_FILE ? 0666 : 0600);
    if (descriptor >= 0 && kind == OLD_FILE)
        inherit_access(descriptor, file->target, old);
    return descriptor;
}

spinref_status whole_file_open(whole_file *file, const char *path, spinref_error *error)
{
    struct stat old;
    const target_kind kind = find_target(file, path, &old);
    const int descriptor = open_target(file, kind, &old);
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (file->stream)
        return SPINREF_OK;
    const spinref_status status = cannot_write(path, SPINREF_BAD_INPUT, error);
    if (descriptor >= 0)
        close(descriptor);
    if (descriptor >= 0 && file->temporary)
        unlink(file->temporary);
    release(file);
    return status;
}

/* Until then a crash could undo the rename. Not every folder can be read, or synced. */
static bool sync_folder(const whole_file *file)
{
    const int folder = open(file->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return true;
    const bool synced = fsync(folder) == 0 || errno == EINVAL;
    close(folder);
    return synced;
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
           rename(file->temporary, file->target) == 0 && sync_folder(file);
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
    whole_file file;
    struct stat old;
    const target_kind kind = find_target(&file, path, &old);
    release(&file);
    /* Opening a pipe would tell its reader that the output has ended. */
    if (kind == STREAM)
        return SPINREF_OK;
    const spinref_status status = whole_file_open(&file, path, error);
    if (!status)
        whole_file_close(&file, SPINREF_CANCELLED, error);
    return status;
}
