/* What every command returns: a table of text, with the job that made it. */
#ifndef SPINREF_RESULT_RESULT_H
#define SPINREF_RESULT_RESULT_H

#include "base/job.h"
#include "base/string_list.h"
#include "base/text.h"
#include "model/rows.h"

typedef struct {
    const char *name;
    bool is_integer; /* a JSON number, or null where empty */
} result_column;

typedef struct {
    const char *command;
    const result_column *columns;
    int column_count;
    int text_columns; /* the leading columns that a table or CSV shows */
} result_layout;

/* The columns of `solve`. From COLUMN_DOUBLE on they are filled if the request asks for doubles: hexadecimal
   constants, and a flag that is empty, "underflow", "overflow" or "undecided". A value that does not exist
   reads "undefined", and one that the precision limit left unknown "unresolved"; neither has a radius. */
enum {
    COLUMN_OBSERVABLE,
    COLUMN_SITE,
    COLUMN_R,
    COLUMN_T,
    COLUMN_S,
    COLUMN_VALUE,
    COLUMN_RADIUS,
    COLUMN_EXACT,
    COLUMN_DOUBLE,
    COLUMN_BELOW,
    COLUMN_ABOVE,
    COLUMN_FLAG
};
extern const result_layout solve_layout;

struct spinref_result {
    const result_layout *layout;
    spinref_job *job;
    string_list arguments; /* the words of its command line that are no setting of `job` */
    const char *examines;  /* if `job` is that of a certificate, which was examined: its command */
    text path;             /* of a certificate that was read from a file */
    string_list notes;     /* a name, then its text, and so on */
    string_list warnings;
    string_list cells; /* with a start for each row */
    bool passed;
};

/* Copies the job. Returns NULL when out of memory. */
spinref_result *result_new(const result_layout *layout, const spinref_job *job);

/* Cells are added row by row. Running out of memory shows in result_finish. */
void result_add(spinref_result *result, const char *cell);
void result_add_integer(spinref_result *result, slong n);

/* Adds the text as a cell, or as a note, and empties it. */
void result_flush_cell(spinref_result *result, text *cell);
void result_flush_note(spinref_result *result, const char *name, text *note);

/* Adds the cells observable, site, r, t and s. */
void result_add_key(spinref_result *result, const row_key *key, bool with_site);

void result_add_argument(spinref_result *result, const char *word);

/* Gives the report on a certificate its command line: the certificate, `file` unless it is NULL, and those
   settings of `job` that bear on the verdict of `command`, such as FOR_VERIFY. */
void result_examines(spinref_result *report, const spinref_result *certificate, const char *file,
                     const spinref_job *job, unsigned command);

/* Those settings alone. */
void result_add_flags(spinref_result *report, const spinref_job *job, unsigned command);

/* The most that result_add_key adds. */
size_t result_key_bytes(const row_key *key);

/* Makes room for these rows, whose cells take so many bytes with their terminators. */
void result_expect(spinref_result *result, size_t rows, size_t bytes);

void result_note(spinref_result *result, const char *name, const char *note);
void result_warn(spinref_result *result, const char *warning);

/* Ends a command: hands the result over if all went well, and frees it otherwise. It may be NULL. */
spinref_status result_finish(spinref_result **out, spinref_result *result, spinref_status status,
                             spinref_error *error);

const char *result_cell(const spinref_result *result, size_t row, int column);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* The text of a note, or NULL. */
const char *result_find_note(const spinref_result *result, const char *name);

#endif
