#include "base/item_list.h"

#include <stdlib.h>
#include <string.h>

void item_list_add(item_list *l, const void *item, size_t size)
{
    if (!l->failed && l->count == l->capacity) {
        const size_t capacity = l->count + l->count / 2 + 4;
        void *items = reallocarray(l->items, capacity, size);
        *l = items ? (item_list){items, l->count, capacity, false}
                   : (item_list){l->items, l->count, l->count, true};
    }
    if (!l->failed)
        memcpy((char *)l->items + size * l->count++, item, size);
}

void item_list_clear(item_list *l)
{
    free(l->items);
    *l = (item_list){0};
}
