/* The progress bar. */
#ifndef SPINREF_CLI_PROGRESS_H
#define SPINREF_CLI_PROGRESS_H

#include <spinref/spinref.h>

/* Shows a progress bar if standard error is a terminal. */
void progress_attach(spinref_job *job);
void progress_erase(void);

#endif
