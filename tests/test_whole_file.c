/* What a new file keeps of the one that it replaces. Most of these tests need root, to act as two users. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/whole_file.h"
#include "support/testing.h"

enum { OWNER = 54321, GROUP = 54322, OTHER_USER = 54323 };

static const char name[] = "out.csv";
static char folder[64];
static spinref_error error;
static int folder_syncs_after_rename;

static struct stat status_of(const char *path)
{
    struct stat found = {0};
    stat(path, &found);
    return found;
}

/* Stands in for the C library's. */
int fsync(int fd)
{
    struct stat synced;
    if (fstat(fd, &synced) == 0 && synced.st_ino == status_of(".").st_ino && status_of(name).st_size > 0)
        folder_syncs_after_rename++;
    return (int)syscall(SYS_fsync, fd);
}

static int enter_folder_with_empty_file(void **state)
{
    snprintf(folder, sizeof folder, "/tmp/spinref-test-XXXXXX");
    FILE *old = mkdtemp(folder) && chdir(folder) == 0 ? fopen(name, "w") : NULL;
    return old ? fclose(old) : -1;
}

/* Fails if anything else was left behind. */
static int remove_folder(void **state)
{
    return seteuid(getuid()) || unlink(name) || chdir("/") || rmdir(folder);
}

static void give_away(mode_t mode)
{
    if (geteuid() != 0 || chown(name, OWNER, GROUP) != 0)
        skip();
    assert_int_equal(chmod(name, mode), 0);
}

static struct stat replace(void)
{
    whole_file file;
    assert_int_equal(whole_file_open(&file, name, &error), SPINREF_OK);
    fputs("new", file.stream);
    assert_int_equal(whole_file_close(&file, SPINREF_OK, &error), SPINREF_OK);
    assert_int_equal(status_of(name).st_size, 3);
    return status_of(name);
}

static void the_folder_is_synced(void **state)
{
    folder_syncs_after_rename = 0;
    replace();
    assert_int_equal(folder_syncs_after_rename, 1);
}

static void owner_group_and_mode_stay(void **state)
{
    give_away(0640);
    const struct stat new = replace();
    assert_true(new.st_uid == OWNER &&new.st_gid == GROUP && (new.st_mode & 0777) == 0640);
}

static void an_access_list_stays(void **state)
{
    static const char attribute[] = "system.posix_acl_access";
    /* Version 2, then tag, rights and id: the owner, user 7, the group, the mask, and others. */
    static const unsigned char list[] = "\2\0\0\0"
                                        "\1\0\6\0\377\377\377\377"
                                        "\2\0\6\0\7\0\0\0"
                                        "\4\0\0\0\377\377\377\377"
                                        "\20\0\6\0\377\377\377\377"
                                        "\40\0\0\0\377\377\377\377";
    unsigned char found[sizeof list] = {0};
    if (setxattr(name, attribute, list, sizeof list - 1, 0) != 0)
        skip();
    replace();
    assert_int_equal(getxattr(name, attribute, found, sizeof found), sizeof list - 1);
    assert_memory_equal(found, list, sizeof list);
}

static void another_group_gains_no_rights(void **state)
{
    give_away(0660);
    assert_int_equal(chmod(".", 0777) || seteuid(OWNER), 0);
    const struct stat new = replace();
    assert_true(new.st_gid != GROUP && (new.st_mode & 0777) == 0600);
}

static void a_strangers_file_in_a_sticky_folder_is_refused_at_once(void **state)
{
    give_away(0666);
    assert_int_equal(chmod(".", 01777) || seteuid(OTHER_USER), 0);
    assert_int_equal(whole_file_probe(name, &error), SPINREF_BAD_INPUT);
    assert_non_null(strstr(error.message, "not permitted"));
    assert_int_equal(seteuid(0) || seteuid(OWNER), 0);
    replace();
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder_with_empty_file, remove_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(the_folder_is_synced),
        IN_FOLDER(owner_group_and_mode_stay),
        IN_FOLDER(an_access_list_stays),
        IN_FOLDER(another_group_gains_no_rights),
        IN_FOLDER(a_strangers_file_in_a_sticky_folder_is_refused_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
