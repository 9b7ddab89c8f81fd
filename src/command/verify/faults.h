/* The report of `verify`: a row for each of the first faults, with five cells that say where it is. */
#ifndef SPINREF_COMMAND_VERIFY_FAULTS_H
#define SPINREF_COMMAND_VERIFY_FAULTS_H

#include "result/result.h"

/* Start from the report alone, and clear `first`. */
typedef struct {
    spinref_result *report;
    size_t count;
    text first; /* where the first is */
} fault_list;

/* Counts a fault. If it is to be listed, the caller adds its five cells, and then calls fault_describe. */
bool fault_is_listed(fault_list *faults);
void fault_describe(fault_list *faults, const char *what, const char *stored, const char *fresh);

/* One that is in no row. */
void fault_of_whole(fault_list *faults, const char *what, const char *stored, const char *fresh);

/* Notes such as the unit u give the rows their meaning, so none may be changed, dropped or added, unless it
   `may_differ`. That may be NULL. */
void faults_check_notes(fault_list *faults, const spinref_result *stored, const spinref_result *fresh,
                        bool (*may_differ)(const void *data, const char *name, const char *note),
                        const void *data);

/* Gives the report its verdict. `success` follows "all 26 rows". */
void faults_conclude(fault_list *faults, size_t rows, const char *success);

#endif
