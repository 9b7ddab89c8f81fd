#include "base/item_list.h"

#include <stdlib.h>
#include <string.h>

void item_list_expect(item_list *l, size_t more, size_t size)
{
    if (l->failed || l->count + more <= l->capacity)
        return;
    void *items = reallocarray(l->items, l->count + more, size);
    l->failed = !items;
    if (items)
        *l = (item_list){items, l->count, l->count + more, false};
}

void item_list_add(item_list *l, const void *item, size_t size)
{
    if (l->count == l->capacity)
        item_list_expect(l, l->count / 2 + 4, size);
    if (!l->failed)
        memcpy((char *)l->items + size * l->count++, item, size);
}

void item_list_clear(item_list *l)
{
    free(l->items);
    *l = (item_list){0};
}
