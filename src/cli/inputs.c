#include "cli/inputs.h"

#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/settings.h"

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_named_by(const struct stat *output, const char *path)
{
    struct stat input;
    return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(path, &input)) == 0 &&
           is_same_file(output, &input);
}

static bool is_checkpoint_in(const struct stat *output, const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return false;
    bool found = false;
    struct stat input;
    for (const struct dirent *entry = readdir(listing); entry && !found; entry = readdir(listing))
        found = strstr(entry->d_name, CHECKPOINT_ENDING) &&
                fstatat(dirfd(listing), entry->d_name, &input, 0) == 0 && is_same_file(output, &input);
    closedir(listing);
    return found;
}

static spinref_status refuse(option_table *table, const char *relation, const char *path)
{
    char problem[160];
    snprintf(problem, sizeof problem, "the output would replace %s'%.80s', which this command reads",
             relation, path);
    return options_refuse(table, "-o", problem);
}

spinref_status inputs_protect(option_table *table, const char *const *files)
{
    const char *path = options_value(table, "output"), *folder = options_value(table, "checkpoint");
    struct stat output;
    /* A terminal or a pipe loses nothing by being read and written. */
    if (!path || strcmp(path, "-") == 0 || stat(path, &output) != 0 ||
        !(S_ISREG(output.st_mode) || S_ISBLK(output.st_mode)))
        return SPINREF_OK;
    for (; *files; files++)
        if (is_named_by(&output, *files))
            return refuse(table, "", *files);
    for (size_t row = 0; row < table->count; row++)
        if (option_input(table, row) && is_named_by(&output, option_input(table, row)))
            return refuse(table, "", option_input(table, row));
    return folder && is_checkpoint_in(&output, folder) ? refuse(table, "a checkpoint in ", folder)
                                                       : SPINREF_OK;
}
