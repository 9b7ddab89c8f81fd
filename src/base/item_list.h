/* A growing array of items of one type. Start from {0}. */
#ifndef SPINREF_BASE_ITEM_LIST_H
#define SPINREF_BASE_ITEM_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    void *items;
    size_t count, capacity;
    bool failed; /* for want of memory; it then grows no more */
} item_list;

/* Makes room for so many more items, and no more. */
void item_list_expect(item_list *l, size_t more, size_t size);

/* Appends a copy. */
void item_list_add(item_list *l, const void *item, size_t size);
void item_list_clear(item_list *l);

#endif
