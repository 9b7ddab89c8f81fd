/* Cavity messages as a list of entries: those of a result of `cavity`, or of a user's file. */
#ifndef SPINREF_RESULT_MESSAGES_H
#define SPINREF_RESULT_MESSAGES_H

#include "result/result.h"
#include "result/user_values.h"

enum {
    MESSAGE_SITE,
    MESSAGE_TO,
    MESSAGE_BOND,
    MESSAGE_SENDER,
    MESSAGE_RECEIVER,
    MESSAGE_VALUE,
    MESSAGE_RADIUS,
    MESSAGE_EXACT,
    MESSAGE_COLUMNS
};
extern const result_layout cavity_layout;

/* False for NULL. */
bool holds_messages(const spinref_result *certificate);

enum { MOST_SPINS = 15 }; /* in a path; far more than `cavity` can print */

typedef enum { TO_UNSTATED, TO_BOTH, TO_RIGHT, TO_LEFT, DIRECTIONS } direction;
extern const char *const direction_names[DIRECTIONS];

/* Entries that differ only in their paths make a block. Bit t of a path is set where its spin is -1. */
typedef struct {
    int32_t site; /* of the sender, or NO_SITE */
    direction to;
    double bond, back; /* 0 if they are not stated */
    uint32_t receiver, sender;
    size_t index; /* among the user's values, or the rows of the result */
} message_entry;

/* Start from {0}. */
typedef struct {
    item_list entries; /* in the order of entry_compare, once sorted */
    int spins;         /* in each path */
    bool has_bonds;
    size_t layers;      /* of an array with three axes, whose entries have their layer for a site; else 0 */
    user_values values; /* of a user. They are means of weights between 0 and 1, so they have the key of Z */
} message_set;

void message_set_clear(message_set *set);

static inline const message_entry *message_at(const message_set *set, size_t i)
{
    return (const message_entry *)set->entries.items + i;
}

static inline const user_value *message_value(const message_set *set, const message_entry *e)
{
    return user_values_at(&set->values, e->index);
}

static inline size_t block_size(const message_set *set)
{
    return (size_t)1 << 2 * set->spins;
}

/* By site, direction and bond; and then by receiver and sender. */
int block_compare(const message_entry *a, const message_entry *b);
int entry_compare(const void *first, const void *second);
void message_set_sort(message_set *set);

/* One past the last entry of the block that begins at `first`. */
size_t block_end(const message_set *set, size_t first);

/* Reads "+-+", "udu", or a list of 1 and -1. Returns the number of spins, or 0 if it is no path. */
int path_read(uint32_t *path, const char *cell);

/* The entry of a row of `cavity`. Returns its number of spins, or 0 if the cells are malformed. */
int entry_of_row(message_entry *e, const spinref_result *result, size_t row);

/* All of them, sorted. Clear the set either way. */
spinref_status message_set_of(message_set *set, const spinref_result *result, spinref_error *error);

/* The slips of labels. Each is its own inverse, and they commute. */
enum { PATHS_EXCHANGED = 1, TIME_REVERSED = 2, SPINS_FLIPPED = 4, RELABELLINGS = 8 };
message_entry entry_relabelled(message_entry e, unsigned slips, int spins);

/* Such as "with sender and receiver exchanged, and with up and down exchanged". */
void text_add_relabelling(text *t, unsigned slips);

/* Such as "phi(site = 2, to = left, +-. | ++-)", with a dot for each spin from `kept` on. */
void text_add_entry(text *t, const message_set *set, const message_entry *e, int kept);

#endif
