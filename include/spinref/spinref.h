/* spinref: certified reference values for the parallel dynamics of disordered Ising chains.

   Describe a job by the names and values of the command's flags, run it, and read the table that it
   returns. Jobs share nothing, so different threads may run different jobs at once. See docs/library.md. */
#ifndef SPINREF_SPINREF_H
#define SPINREF_SPINREF_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#if defined(__GNUC__)
#define SPINREF_API __attribute__((visibility("default")))
#else
#define SPINREF_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SPINREF_OK = 0,
    SPINREF_BAD_INPUT = 2, /* malformed input, or a job refused for its size */
    SPINREF_FAULT = 3,     /* the machine ran out of memory or disk */
    SPINREF_CANCELLED = 4  /* by the progress callback, or by spinref_job_cancel */
} spinref_status;

typedef struct spinref_job spinref_job;
typedef struct spinref_result spinref_result;

SPINREF_API const char *spinref_version(void);

/* FLINT keeps caches for each thread. A thread that has run jobs calls this before it ends, to free its own
   and those of its workers. */
SPINREF_API void spinref_release_thread(void);

/* Jobs */

/* Returns NULL when out of memory. */
SPINREF_API spinref_job *spinref_job_new(void);
SPINREF_API void spinref_job_free(spinref_job *job);

/* `name` is a flag without its dashes, such as "fields"; a switch such as "exact" takes "true" or "false".
   A NULL value unsets. Values are copied here and checked when the job runs. */
SPINREF_API spinref_status spinref_job_set(spinref_job *job, const char *name, const char *value);

/* The cause of the last status other than SPINREF_OK. It lives until the next call on the job. */
SPINREF_API const char *spinref_job_message(const spinref_job *job);

/* Called now and then, on the thread that runs the job, with the finished part of the current pass.
   A nonzero return cancels the job. */
typedef int (*spinref_progress)(void *data, double fraction);
SPINREF_API void spinref_job_set_progress(spinref_job *job, spinref_progress progress, void *data);

/* Cancels the job for good. This alone may be called while the job runs: from any thread, or from a signal
   handler. It reaches all of the job's threads, also where no progress is reported. */
SPINREF_API void spinref_job_cancel(spinref_job *job);

/* Shares the residues of exact work among `size` processes that all run the same job. `sum` replaces
   `words` by their sums over the processes, as MPI_Allreduce does, and returns 0 on success. */
typedef int (*spinref_team_sum)(void *data, uint64_t *words, size_t count);
SPINREF_API void spinref_job_set_team(spinref_job *job, int rank, int size, spinref_team_sum sum, void *data);

/* Lets that team share digits and simulations too. `exchange` is called on all its processes at once, as
   MPI_Alltoallv is: the bytes of `send` from send_at[p] up to send_at[p + 1] go to process p, and those from
   p arrive likewise in `receive`. Nothing goes to the process itself. It returns 0 on success. */
typedef int (*spinref_team_exchange)(void *data, const void *send, const size_t *send_at, void *receive,
                                     const size_t *receive_at);
SPINREF_API void spinref_job_set_exchange(spinref_job *job, spinref_team_exchange exchange, void *data);

/* Commands. Each sets *result to a new table on success, and to NULL otherwise. */

SPINREF_API spinref_status spinref_solve(spinref_job *job, spinref_result **result);

/* `identity` is "trace", "spectrum", "gamma", "fdt", or NULL for all. With the setting "results", the last
   two test that file of a solver's own values. */
SPINREF_API spinref_status spinref_check(spinref_job *job, const char *identity, spinref_result **result);

SPINREF_API spinref_status spinref_cavity(spinref_job *job, spinref_result **result);

/* Compares a solver's file with a result of spinref_solve, spinref_cavity or spinref_read_certificate. It
   follows the settings of the command, such as "rtol", "columns" and "first-time". The verdict is
   spinref_result_passed. */
SPINREF_API spinref_status spinref_compare(spinref_job *job, const spinref_result *certificate,
                                           const char *path, spinref_result **result);

/* The same for the content of such a file, held in memory. */
SPINREF_API spinref_status spinref_compare_memory(spinref_job *job, const spinref_result *certificate,
                                                  const void *bytes, size_t size, spinref_result **result);

/* Recomputes every row of a certificate from its own model. The job gives only the resources, and may name
   an "engine" or a "kernel". The verdict is spinref_result_passed. */
SPINREF_API spinref_status spinref_verify(spinref_job *job, const spinref_result *certificate,
                                          spinref_result **result);

/* The settings that a command such as "solve" takes, one to a row, in the order of its help. The column
   "value" is what the job holds. See docs/library.md for the columns. */
SPINREF_API spinref_status spinref_settings(spinref_job *job, const char *command, spinref_result **result);

/* Input files. The path "-" is standard input. See docs/input-files.md. */

/* Reads the JSON of spinref_solve or spinref_cavity. The job only receives the message. */
SPINREF_API spinref_status spinref_read_certificate(spinref_job *job, const char *path,
                                                    spinref_result **result);
SPINREF_API spinref_status spinref_read_certificate_memory(spinref_job *job, const void *bytes, size_t size,
                                                           spinref_result **result);

/* These turn a file into settings, and refuse one that conflicts with a setting which the job has. After a
   failure the job's settings are as they were. A certificate also serves as a model file. Set "ring" or
   "periodic" before reading a sample, so that one which does not close is refused. */
SPINREF_API spinref_status spinref_read_model(spinref_job *job, const char *path);
SPINREF_API spinref_status spinref_read_sample(spinref_job *job, const char *path);

/* Reads one column of numbers as the setting `name`: "sample-bonds", "sample-fields" or "m0". For
   "graph" it reads an edge list or a matrix, with any fields and m0 beside it. */
SPINREF_API spinref_status spinref_read_column(spinref_job *job, const char *name, const char *path);

/* Monte Carlo estimates in the columns "value" and "stderr". They are not certified. */
SPINREF_API spinref_status spinref_simulate(spinref_job *job, spinref_result **result);

/* Results */

SPINREF_API void spinref_result_free(spinref_result *result);
SPINREF_API size_t spinref_result_rows(const spinref_result *result);

/* The names of the columns by index from 0, then NULL. */
SPINREF_API const char *spinref_result_column(const spinref_result *result, size_t index);

/* A cell as text, "" where it is empty, or NULL if there is no such row or column. */
SPINREF_API const char *spinref_result_cell(const spinref_result *result, size_t row, const char *column);

/* Notes, such as "engine" and "verdict", by index from 0, then NULL. Sets *name to the name of the note. */
SPINREF_API const char *spinref_result_note(const spinref_result *result, size_t index, const char **name);

/* A setting of the model or the request, as a certificate stores it. NULL if it is unset, or is neither. */
SPINREF_API const char *spinref_result_setting(const spinref_result *result, const char *name);

/* Warnings by index from 0, then NULL. */
SPINREF_API const char *spinref_result_warning(const spinref_result *result, size_t index);

/* 0 if a check or comparison failed, else 1. */
SPINREF_API int spinref_result_passed(const spinref_result *result);

/* Output */

/* Settles "format" from the ending of "output" and makes sure that the file can be written.
   Call it before a long job. */
SPINREF_API spinref_status spinref_prepare_output(spinref_job *job);

/* Writes in the job's "format" to its "output" file, whole or not at all, or to `stream` if it has none. */
SPINREF_API spinref_status spinref_write(spinref_job *job, const spinref_result *result, FILE *stream);

/* The same into a string, which lives until the next call on the job. The job must have no "output" file. */
SPINREF_API spinref_status spinref_write_memory(spinref_job *job, const spinref_result *result,
                                                const char **string);

/* Has gnuplot draw a certificate, with the result `files` over it. That list ends with NULL, or is NULL. The
   picture goes where spinref_write would put a table, in the "format" svg or png. See docs/plot.md. */
SPINREF_API spinref_status spinref_plot(spinref_job *job, const spinref_result *certificate,
                                        const char *const *files, FILE *stream);

/* The same, and a result without rows, whose warnings say where the reading of a file was in doubt. */
SPINREF_API spinref_status spinref_plot_with_report(spinref_job *job, const spinref_result *certificate,
                                                    const char *const *files, FILE *stream,
                                                    spinref_result **report);

#ifdef __cplusplus
}
#endif

#endif
