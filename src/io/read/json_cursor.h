/* JSON read in pieces. json-c parses strings and rows, and the cursor steps through the brackets around them,
   so that a long file never becomes a tree and a number keeps its digits. A failure is recorded in the
   source, and from then on every function returns at once. */
#ifndef SPINREF_IO_READ_JSON_CURSOR_H
#define SPINREF_IO_READ_JSON_CURSOR_H

#include <json.h>

#include "io/read/source.h"

typedef struct {
    source *in;
    json_tokener *tokener;
    int depth;
    bool just_entered;
    text name, value; /* of the last member and the last scalar */
} cursor;

typedef enum { SCALAR_FAILED, SCALAR_STRING, SCALAR_NUMBER, SCALAR_BOOLEAN, SCALAR_NULL } scalar_kind;

void cursor_init(cursor *c, source *in);

/* Refuses anything that follows the document, frees the cursor and returns the source's status. */
spinref_status cursor_finish(cursor *c);

/* The first character of what comes next, or EOF. */
int cursor_peek(cursor *c);

/* `bracket` is '{' or '['. */
bool cursor_enter(cursor *c, char bracket);

/* These move to the next value of the object or array, or leave it and return false. */
bool cursor_member(cursor *c);
bool cursor_item(cursor *c);

bool cursor_name_is(const cursor *c, const char *name);

/* Its text goes to c->value. */
scalar_kind cursor_scalar(cursor *c);

/* NULL, with a failure, if something else comes. */
const char *cursor_string(cursor *c);

void cursor_skip(cursor *c);

/* Whether the object that comes next holds only scalars, and another follows it, as in JSON Lines. */
bool cursor_sees_lines(cursor *c);

/* An object of scalars with distinct names, or NULL. The caller puts it. */
json_object *cursor_row(cursor *c);

/* Reads a version number, and refuses any but `known`. */
void cursor_version(cursor *c, int known);

#endif
