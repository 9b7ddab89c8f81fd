#include "result/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"

static const result_column cavity_columns[MESSAGE_COLUMNS] = {
    {"site", true},      {"to", false},    {"bond", false},   {"sender", false},
    {"receiver", false}, {"value", false}, {"radius", false}, {"exact", false}};

const result_layout cavity_layout = {"cavity", cavity_columns, MESSAGE_COLUMNS, MESSAGE_COLUMNS};

const char *const direction_names[DIRECTIONS] = {"", "both", "right", "left"};

bool holds_messages(const spinref_result *certificate)
{
    return certificate && certificate->layout == &cavity_layout;
}

void message_set_clear(message_set *set)
{
    item_list_clear(&set->entries);
    user_values_clear(&set->values);
}

static int first_difference_of(const double *a, const double *b, int count)
{
    int order = 0;
    for (int i = 0; !order && i < count; i++)
        order = (a[i] > b[i]) - (a[i] < b[i]);
    return order;
}

int block_compare(const message_entry *a, const message_entry *b)
{
    return first_difference_of((double[]){a->site, a->to, a->bond, a->back},
                               (double[]){b->site, b->to, b->bond, b->back}, 4);
}

int entry_compare(const void *first, const void *second)
{
    const message_entry *a = first, *b = second;
    const int order = block_compare(a, b);
    return order ? order
                 : first_difference_of((double[]){a->receiver, a->sender}, (double[]){b->receiver, b->sender},
                                       2);
}

static int stable_compare(const void *first, const void *second)
{
    const message_entry *a = first, *b = second;
    const int order = entry_compare(a, b);
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

void message_set_sort(message_set *set)
{
    if (set->entries.count)
        qsort(set->entries.items, set->entries.count, sizeof(message_entry), stable_compare);
}

size_t block_end(const message_set *set, size_t first)
{
    size_t end = first;
    while (end < set->entries.count && block_compare(message_at(set, first), message_at(set, end)) == 0)
        end++;
    return end;
}

int path_read(uint32_t *path, const char *cell)
{
    static const char gaps[] = " ,;()[]{}";
    const bool has_ones = strchr(cell, '1');
    int spins = 0;
    *path = 0;
    for (cell += strspn(cell, gaps); *cell; cell += strspn(cell, gaps)) {
        const bool is_down = strchr("-dD", *cell);
        if (has_ones) {
            cell += *cell == '+' || *cell == '-';
            if (*cell++ != '1')
                return 0;
            cell += *cell == '.' ? 1 + strspn(cell + 1, "0") : 0;
            if (*cell && !strchr(gaps, *cell))
                return 0;
        } else if (!strchr("+-uUdD", *cell++)) {
            return 0;
        }
        if (spins == MOST_SPINS)
            return 0;
        *path |= (uint32_t)is_down << spins++;
    }
    return spins;
}

static bool read_bond(message_entry *e, const char *cell)
{
    const char *tilde = strchr(cell, '~');
    text bond = {0};
    text_add_bytes(&bond, cell, tilde ? (size_t)(tilde - cell) : strlen(cell));
    e->bond = numeral_double(text_string(&bond));
    e->back = tilde ? numeral_double(tilde + 1) : e->bond;
    text_clear(&bond);
    return !isnan(e->bond) && !isnan(e->back);
}

int entry_of_row(message_entry *e, const spinref_result *result, size_t row)
{
    const char *site = result_cell(result, row, MESSAGE_SITE);
    slong number = NO_SITE;
    *e = (message_entry){.to = TO_BOTH, .index = row};
    while (e->to < DIRECTIONS && strcmp(result_cell(result, row, MESSAGE_TO), direction_names[e->to]) != 0)
        e->to++;
    const bool has_place =
        e->to < DIRECTIONS && (!*site || (numeral_integer(&number, site, LIMIT_INDEX) && number >= 0));
    e->site = (int32_t)number;
    const int spins = path_read(&e->sender, result_cell(result, row, MESSAGE_SENDER));
    return has_place && read_bond(e, result_cell(result, row, MESSAGE_BOND)) &&
                   path_read(&e->receiver, result_cell(result, row, MESSAGE_RECEIVER)) == spins
               ? spins
               : 0;
}

spinref_status message_set_of(message_set *set, const spinref_result *result, spinref_error *error)
{
    *set = (message_set){.has_bonds = true};
    item_list_expect(&set->entries, spinref_result_rows(result), sizeof(message_entry));
    for (size_t row = 0; row < spinref_result_rows(result); row++) {
        message_entry e;
        const int spins = entry_of_row(&e, result, row);
        if (!spins || (row && spins != set->spins))
            return REFUSE(error, "row %zu of the certificate has other paths than the first", row + 1);
        set->spins = spins;
        item_list_add(&set->entries, &e, sizeof e);
    }
    message_set_sort(set);
    return set->entries.failed ? OUT_OF_MEMORY(error) : SPINREF_OK;
}

static uint32_t path_relabelled(uint32_t path, unsigned slips, int spins)
{
    if (slips & TIME_REVERSED)
        path = (uint32_t)n_revbin(path, (ulong)spins);
    return slips & SPINS_FLIPPED ? path ^ ((UINT32_C(1) << spins) - 1) : path;
}

message_entry entry_relabelled(message_entry e, unsigned slips, int spins)
{
    const uint32_t sender = path_relabelled(e.sender, slips, spins),
                   receiver = path_relabelled(e.receiver, slips, spins);
    e.sender = slips & PATHS_EXCHANGED ? receiver : sender;
    e.receiver = slips & PATHS_EXCHANGED ? sender : receiver;
    return e;
}

void text_add_relabelling(text *t, unsigned slips)
{
    static const char *const words[] = {"sender and receiver exchanged", "time reversed in each path",
                                        "up and down exchanged"};
    for (unsigned i = 0; i < sizeof words / sizeof *words; i++)
        if (slips >> i & 1)
            text_format(t, "%swith %s", slips & ((1U << i) - 1) ? ", and " : "", words[i]);
}

static void add_path(text *t, uint32_t path, int spins, int kept)
{
    for (int i = 0; i < spins; i++)
        text_add(t, i >= kept ? "." : path >> i & 1 ? "-" : "+");
}

void text_add_entry(text *t, const message_set *set, const message_entry *e, int kept)
{
    text_add(t, "phi(");
    if (e->site != NO_SITE)
        text_format(t, "%s = %d, ", set->layers ? "layer" : "site", e->site);
    if (e->to > TO_BOTH)
        text_format(t, "to = %s, ", direction_names[e->to]);
    if (set->has_bonds && kept) {
        text_add(t, "bond = ");
        text_add_double(t, e->bond, 6);
        text_add(t, e->back != e->bond ? "~" : "");
        text_add_double(t, e->back != e->bond ? e->back : NAN, 6);
        text_add(t, ", ");
    }
    add_path(t, e->sender, set->spins, kept);
    text_add(t, " | ");
    add_path(t, e->receiver, set->spins, set->spins);
    text_add(t, ")");
}
