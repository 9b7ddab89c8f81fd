#include "io/read/json_cursor.h"

#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"

static const size_t longest_piece = (size_t)LIMIT_JSON_STRING_MIB << 20;

void cursor_init(cursor *c, source *in)
{
    *c = (cursor){.in = in, .tokener = json_tokener_new()};
    if (!source_check(in, !c->tokener))
        json_tokener_set_flags(c->tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
}

int cursor_peek(cursor *c)
{
    while (!c->in->status) {
        int next = source_peek(c->in, 0);
        if (next != ' ' && next != '\t' && next != '\n' && next != '\r')
            return next;
        source_skip(c->in, 1);
    }
    return EOF;
}

static bool expected(cursor *c, const char *what)
{
    int next = cursor_peek(c);
    source *in = c->in;
    if (next == EOF)
        source_complain(in, in->line, "the JSON is cut short: %s should follow", what);
    else if (next == '/' || next == '#')
        source_complain(in, in->line, "JSON has no comments");
    else
        source_complain(in, in->line, "expected %s in the JSON, not '%c'", what,
                        next > ' ' && next < 0x7f ? next : '?');
    return false;
}

static bool take(cursor *c, char mark)
{
    bool found = cursor_peek(c) == mark;
    if (found)
        source_skip(c->in, 1);
    return found;
}

spinref_status cursor_finish(cursor *c)
{
    if (cursor_peek(c) != EOF)
        expected(c, "the end of the file");
    if (c->tokener)
        json_tokener_free(c->tokener);
    text_clear(&c->name);
    text_clear(&c->value);
    return c->in->status;
}

bool cursor_enter(cursor *c, char bracket)
{
    if (!take(c, bracket))
        return expected(c, bracket == '{' ? "an object {...}" : "an array [...]");
    if (++c->depth > LIMIT_JSON_DEPTH)
        source_complain(c->in, c->in->line, "the JSON is nested deeper than the limit of %d",
                        LIMIT_JSON_DEPTH);
    c->just_entered = true;
    return !c->in->status;
}

static bool advance(cursor *c, char closing)
{
    bool first = c->just_entered;
    c->just_entered = false;
    if (take(c, closing)) {
        c->depth--;
        return false;
    }
    if (!first && !take(c, ','))
        return expected(c, closing == '}' ? "',' or '}'" : "',' or ']'");
    if (cursor_peek(c) == closing)
        source_complain(c->in, c->in->line, "JSON allows no comma before '%c'", closing);
    return !c->in->status;
}

bool cursor_item(cursor *c)
{
    return advance(c, ']');
}

/* The byte at `at` within a piece that must go on. */
static int piece_byte(source *in, size_t at)
{
    int byte = source_peek(in, at);
    if (at > longest_piece)
        source_complain(in, in->line, "a string or row is longer than the limit of %d MiB",
                        LIMIT_JSON_STRING_MIB);
    else if (byte == EOF)
        source_complain(in, in->line, "the JSON is cut short");
    return in->status ? EOF : byte;
}

/* Where the string that opens at `at` ends, just past its quote. */
static size_t string_end(source *in, size_t at)
{
    for (int byte = piece_byte(in, ++at); byte != EOF && byte != '"'; byte = piece_byte(in, ++at)) {
        if (byte < ' ')
            source_complain(in, in->line, "a string is not closed, or holds a control character");
        /* It would end the string early for us, but not for other readers. */
        if (byte == '\\' && piece_byte(in, ++at) == 'u' && source_peek(in, at + 4) != EOF &&
            memcmp(source_here(in) + at, "u0000", 5) == 0)
            source_complain(in, in->line, "a string holds the character \\u0000");
    }
    return at + 1;
}

static json_object *parse_piece(cursor *c, size_t length)
{
    enum { COPIES = 4 }; /* in json-c's buffer and its object, the cursor, and a table */
    source *in = c->in;
    if (source_check_more(in, COPIES * (double)length))
        return NULL;
    json_tokener_reset(c->tokener);
    json_object *object = json_tokener_parse_ex(c->tokener, source_here(in), (int)length);
    if (!object)
        source_complain(in, in->line, "malformed JSON: %s",
                        json_tokener_error_desc(json_tokener_get_error(c->tokener)));
    source_skip(in, length);
    return object;
}

static bool read_string(cursor *c, text *string, const char *what)
{
    if (cursor_peek(c) != '"')
        return expected(c, what);
    json_object *object = parse_piece(c, string_end(c->in, 0));
    text_reset(string);
    if (object)
        text_add(string, json_object_get_string(object));
    json_object_put(object);
    return !source_check(c->in, string->failed);
}

bool cursor_member(cursor *c)
{
    return advance(c, '}') && read_string(c, &c->name, "a name in double quotes") &&
           (take(c, ':') || expected(c, "':'"));
}

bool cursor_name_is(const cursor *c, const char *name)
{
    return strcmp(text_string(&c->name), name) == 0;
}

const char *cursor_string(cursor *c)
{
    return read_string(c, &c->value, "a string") ? text_string(&c->value) : NULL;
}

static bool is_word_character(int c)
{
    return (c >= '0' && c <= '9') || ((c | ' ') >= 'a' && (c | ' ') <= 'z') || c == '+' || c == '-' ||
           c == '.';
}

scalar_kind cursor_scalar(cursor *c)
{
    source *in = c->in;
    if (cursor_peek(c) == '"')
        return cursor_string(c) ? SCALAR_STRING : SCALAR_FAILED;
    size_t length = 0;
    while (length <= LIMIT_CELL_LENGTH && is_word_character(source_peek(in, length)))
        length++;
    if (length > LIMIT_CELL_LENGTH)
        source_complain(in, in->line, "a number is longer than the limit of %d characters",
                        LIMIT_CELL_LENGTH);
    if (!length)
        expected(c, "a number or a string");
    text_reset(&c->value);
    text_add_bytes(&c->value, source_here(in), length);
    if (source_check(in, c->value.failed))
        return SCALAR_FAILED;
    source_skip(in, length);
    const char *word = text_string(&c->value);
    if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0)
        return SCALAR_BOOLEAN;
    if (strcmp(word, "null") == 0)
        return SCALAR_NULL;
    /* Python writes NaN and Infinity. Whoever takes a number checks it. */
    if (strchr("-0123456789", word[0]) || strcmp(word, "NaN") == 0 || strcmp(word, "Infinity") == 0)
        return SCALAR_NUMBER;
    source_complain(in, in->line, "'%.60s' is not JSON: a word needs double quotes", word);
    return SCALAR_FAILED;
}

void cursor_skip(cursor *c)
{
    bool in_object[LIMIT_JSON_DEPTH + 1] = {false};
    int outside = c->depth;
    do {
        int next = cursor_peek(c);
        if (next != '{' && next != '[')
            cursor_scalar(c);
        else if (cursor_enter(c, (char)next))
            in_object[c->depth] = next == '{';
        while (!c->in->status && c->depth > outside &&
               !(in_object[c->depth] ? cursor_member(c) : cursor_item(c)))
            continue;
    } while (!c->in->status && c->depth > outside);
}

bool cursor_sees_lines(cursor *c)
{
    source *in = c->in;
    size_t at = 1;
    int byte = cursor_peek(c) == '{' ? source_peek(in, at) : EOF;
    for (; byte != EOF && byte != '{' && byte != '[' && byte != '}' && !in->status;
         byte = source_peek(in, at))
        at = byte == '"' ? string_end(in, at) : at + 1;
    if (byte != '}')
        return false;
    do
        byte = source_peek(in, ++at);
    while (byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r');
    return byte == '{';
}

json_object *cursor_row(cursor *c)
{
    source *in = c->in;
    if (cursor_peek(c) != '{') {
        expected(c, "a row {...}");
        return NULL;
    }
    size_t at = 1, line = in->line;
    int members = 0;
    for (int byte = piece_byte(in, at); byte != EOF && byte != '}'; byte = piece_byte(in, at)) {
        at = byte == '"' ? string_end(in, at) : at + 1;
        members += byte == ':';
        if (byte == '{' || byte == '[' || byte == '\'' || byte == '\0' || members > LIMIT_JSON_MEMBERS)
            source_complain(in, line, "a row holds only numbers and strings, at most %d", LIMIT_JSON_MEMBERS);
    }
    json_object *row = parse_piece(c, at + 1);
    if (row && json_object_object_length(row) != members) {
        source_complain(in, line, "a row has the same name twice");
        json_object_put(row);
        return NULL;
    }
    return row;
}

void cursor_version(cursor *c, int known)
{
    slong version = 0;
    if (!cursor_scalar(c))
        return;
    if (!numeral_integer(&version, text_string(&c->value), LIMIT_INDEX) || version != known)
        source_complain(c->in, c->in->line, "the file has version %.20s, and this spinref reads version %d",
                        text_string(&c->value), known);
}
