#include "result/user_values.h"

#include <stdlib.h>
#include <string.h>

void user_values_forget_other(user_values *list)
{
    if (list->other)
        user_values_clear(list->other);
    free(list->other);
    list->other = NULL;
    text_clear(&list->doubt);
}

void user_values_choose(user_values *list, bool wide)
{
    user_values *spare = list->wide;
    if (!spare)
        return;
    list->wide = NULL;
    if (wide) {
        const user_values plain = *list;
        *list = *spare;
        *spare = plain;
    }
    user_values_clear(spare);
    free(spare);
}

void user_values_clear(user_values *list)
{
    user_values_choose(list, false);
    text_clear(&list->refusal);
    user_values_forget_other(list);
    item_list_clear(&list->items);
    text_clear(&list->strings);
    text_clear(&list->form);
    string_list_clear(&list->warnings);
    *list = (user_values){0};
}

static size_t keep(user_values *list, const char *string)
{
    size_t start = list->strings.length;
    text_add_bytes(&list->strings, string, strlen(string) + 1);
    return start;
}

void user_values_add(user_values *list, row_key key, size_t line, const char *value, const char *error)
{
    user_value r = {.key = key, .line = line};
    r.value = keep(list, value);
    r.error = keep(list, error);
    if (!list->strings.failed)
        item_list_add(&list->items, &r, sizeof r);
}
