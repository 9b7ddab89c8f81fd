#include "base/string_list.h"

#include <string.h>

void string_list_clear(string_list *list)
{
    text_clear(&list->bytes);
    item_list_clear(&list->starts);
    list->count = 0;
}

void string_list_reset(string_list *list)
{
    text_reset(&list->bytes);
    list->starts.count = 0;
    list->count = 0;
}

void string_list_add_bytes(string_list *list, const char *bytes, size_t length)
{
    const size_t start = list->bytes.length;
    text_add_bytes(&list->bytes, bytes, length);
    text_add_bytes(&list->bytes, "", 1);
    if (!list->stride || list->count % list->stride == 0)
        item_list_add(&list->starts, &start, sizeof start);
    list->bytes.failed |= list->starts.failed;
    list->count += !list->bytes.failed;
}

void string_list_add(string_list *list, const char *string)
{
    string_list_add_bytes(list, string, strlen(string));
}

const char *string_list_at(const string_list *list, size_t index)
{
    if (index >= list->count)
        return "";
    const size_t *starts = list->starts.items;
    if (!list->stride)
        return list->bytes.data + starts[index];
    const char *string = list->bytes.data + starts[index / list->stride];
    for (size_t skips = index % list->stride; skips; skips--)
        string += strlen(string) + 1;
    return string;
}

slong string_list_find(const string_list *list, const char *string)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(string_list_at(list, i), string) == 0)
            return (slong)i;
    return -1;
}
