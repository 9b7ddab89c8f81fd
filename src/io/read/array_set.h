/* A file of named arrays, such as .npz, HDF5 or a JSON object. Only those that are chosen are read, each into
 * a table. */
#ifndef SPINREF_IO_READ_ARRAY_SET_H
#define SPINREF_IO_READ_ARRAY_SET_H

#include "io/read/table.h"

typedef struct {
    const char *name;  /* in the file, such as "run1/mag" */
    const char *label; /* what it holds, as a column would be named; "" if nothing says */
    table table;
} named_array;

/* Start from the first three members. */
typedef struct {
    source *in;
    const table_kind *kind;
    const char *picks; /* the value of --array, or NULL */

    string_list names, labels; /* of all arrays, and of the chosen */
    named_array *chosen;
    size_t count;
    bool has_spare;   /* the kind's, which follows the chosen, and counts as unused */
    name_list unused; /* arrays with unknown names, in the file or in the groups that are picked */
    name_list unused_beside_spare;
    name_list others;   /* what else holds values, and is passed over */
    const char *advice; /* that serves better than picking an array, or NULL */

    /* For a format that is built on another: may refuse an array before it is loaded. Or NULL. */
    void (*vet)(const char *name, void *data);
    void *vet_data;
} array_set;

void array_set_clear(array_set *set);
void array_set_drop_spare(array_set *set);

/* A reader first lists each array, with / after the name of a group. */
void array_set_list(array_set *set, const char *name);

/* In place of listing it: a variable that is no array of numbers, but `what`, such as "a cell array". That
   refuses the file if the variable is picked, or vital. */
void array_set_skip(array_set *set, const char *name, const char *what);

/* Notes something else that is not read, such as "the attribute". */
void array_set_pass_over(array_set *set, const char *what, const char *name);

/* Chooses the arrays that are picked, or else those whose names are known, or else the only one. `load` reads
   each, given its place in the list. */
void array_set_load(array_set *set, void (*load)(table *t, size_t place, void *data), void *data);

/* Whether one array stands for the file, and was not just the only one that has a known name. */
static inline bool array_set_is_lone(const array_set *set)
{
    return set->count == 1 && (set->picks || !set->unused.count || !*set->chosen->label);
}

/* Refuses the file, with the names of its arrays and how to pick one. */
void array_set_refuse(array_set *set, const char *cause);

#endif
