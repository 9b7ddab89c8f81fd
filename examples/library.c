/* Prints the overlap C(t, 0) of the random-field chain to 40 certified digits.

       cc library.c $(pkg-config --cflags --libs spinref) -o library && ./library [TEMPERATURE] */
#include <spinref/spinref.h>
#include <stdio.h>
#include <string.h>

static void print_overlaps(const spinref_result *result)
{
    for (size_t row = 0; row < spinref_result_rows(result); row++)
        if (strcmp(spinref_result_cell(result, row, "s"), "0") == 0)
            printf("C(%s, 0) = %s +- %s\n", spinref_result_cell(result, row, "t"),
                   spinref_result_cell(result, row, "value"), spinref_result_cell(result, row, "radius"));
}

int main(int argc, char **argv)
{
    /* Settings have the names and values of the command's flags. */
    const char *settings[][2] = {{"fields", "1/2,-1/2"},
                                 {"temperature", argc > 1 ? argv[1] : "0.1"},
                                 {"tmax", "10"},
                                 {"observables", "C"},
                                 {"digits", "40"}};
    spinref_job *job = spinref_job_new();
    if (!job)
        return SPINREF_FAULT;
    spinref_status status = SPINREF_OK;
    for (size_t i = 0; status == SPINREF_OK && i < sizeof settings / sizeof *settings; i++)
        status = spinref_job_set(job, settings[i][0], settings[i][1]);

    spinref_result *result = NULL;
    if (status == SPINREF_OK)
        status = spinref_solve(job, &result);
    if (status == SPINREF_OK)
        print_overlaps(result);
    else
        fprintf(stderr, "%s\n", spinref_job_message(job));
    spinref_result_free(result);
    spinref_job_free(job);
    return (int)status;
}
