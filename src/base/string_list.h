/* Strings by index, one after another in one block. Running out of memory shows in `bytes`. */
#ifndef SPINREF_BASE_STRING_LIST_H
#define SPINREF_BASE_STRING_LIST_H

#include "base/item_list.h"
#include "base/text.h"

/* Start from {0}. */
typedef struct {
    text bytes;
    item_list starts; /* of size_t */
    size_t count;
    size_t stride; /* if not 0, only one start in so many is kept, to save memory */
} string_list;

void string_list_clear(string_list *list);
void string_list_reset(string_list *list);
void string_list_add(string_list *list, const char *string);
void string_list_add_bytes(string_list *list, const char *bytes, size_t length);

/* "" past the end. */
const char *string_list_at(const string_list *list, size_t index);

/* The index of the first that equals `string`, or -1. */
slong string_list_find(const string_list *list, const char *string);

/* The memory that it fills. */
static inline double string_list_size(const string_list *list)
{
    return (double)(list->bytes.length + list->starts.count * sizeof(size_t));
}

#endif
