/* The one declaration of each setting. Jobs, parsers and certificates read it here. The command line, its
   help, the completion, the manual page and bindings read it through spinref_settings. */
#ifndef SPINREF_BASE_SETTINGS_H
#define SPINREF_BASE_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SETTING_MODEL,   /* defines the dynamics; stored in certificates */
    SETTING_REQUEST, /* defines the rows; stored in certificates */
    SETTING_RUN      /* changes no row */
} setting_group;

/* Sets of commands. */
enum {
    FOR_SOLVE = 1 << 0,
    FOR_CHECK = 1 << 1,
    FOR_CAVITY = 1 << 2,
    FOR_VERIFY = 1 << 3,
    FOR_COMPARE = 1 << 4,
    FOR_SIMULATE = 1 << 5,
    FOR_PLOT = 1 << 6
};

/* Of the help, in its order. */
typedef enum {
    SECTION_MODEL,
    SECTION_ROWS,
    SECTION_NUMBERS,
    SECTION_METHOD,
    SECTION_SIMULATION,
    SECTION_TEST,
    SECTION_FIGURE,
    SECTION_FILES,
    SECTION_OUTPUT,
    SECTION_RESOURCES,
    SECTION_COUNT
} help_section;

/* What a setting means to some commands. */
typedef struct {
    unsigned commands;
    help_section section;
    const char *help;
    const char *standard;       /* the default, or NULL if there is none or the help describes it */
    const char *const *choices; /* ends with NULL; NULL for free text */
} setting_use;

enum { MOST_USES = 3 };

typedef struct {
    const char *name;
    setting_group group;
    bool is_switch;
    bool is_file;                /* its value goes to the reader, and no job holds it */
    const char *argument;        /* what stands for the value in the help */
    const char *reader;          /* the public function that takes a file for it, or NULL */
    setting_use uses[MOST_USES]; /* the first is what a parser gets that names no command */
} setting;

/* Of the files in the folder that "checkpoint" names. */
#define CHECKPOINT_ENDING ".residues"

/* Certificates list their settings in this order. */
extern const setting settings[];
extern const size_t setting_count;

/* NULL if there is no such setting. */
const setting *setting_find(const char *name);

/* NULL if the command does not take the setting. */
const setting_use *setting_use_for(const setting *which, unsigned command);

#endif
