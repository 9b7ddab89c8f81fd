/* Users' text must not steer a terminal. All inline, since the command line needs it too. */
#ifndef SPINREF_BASE_PRINTABLE_H
#define SPINREF_BASE_PRINTABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { REPLACEMENT_CHARACTER = 0xfffd };

typedef struct {
    uint32_t code;
    size_t length; /* in bytes */
    bool is_printable;
} character;

/* C0, DEL and C1; Unicode's line breaks; and what changes the direction of writing. */
static inline bool is_control_code(uint32_t code)
{
    return code < ' ' || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

/* The first of a string that is not empty. A byte that begins no UTF-8 is a character of its own. */
static inline character character_at(const char *string)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const character malformed = {REPLACEMENT_CHARACTER, 1, false};
    const unsigned char *bytes = (const unsigned char *)string;
    if ((bytes[0] >= 0x80 && bytes[0] < 0xc0) || bytes[0] >= 0xf8)
        return malformed;
    const size_t more = (size_t)(bytes[0] >= 0xc0) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    uint32_t code = bytes[0] & (more ? 0x3fU >> more : 0x7fU);
    for (size_t i = 1; i <= more; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return malformed;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        return malformed;
    return (character){code, 1 + more, !is_control_code(code)};
}

/* Each byte of a character that is not printable becomes '?'. */
static inline void make_printable(char *string)
{
    while (*string) {
        const character c = character_at(string);
        for (size_t i = 0; !c.is_printable && i < c.length; i++)
            string[i] = '?';
        string += c.length;
    }
}

#endif
