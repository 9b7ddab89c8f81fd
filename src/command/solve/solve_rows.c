#include "command/solve/solve_rows.h"

#include <stdlib.h>

#include "evaluate/choose_engine.h"

static spinref_status evaluate_rows(const context *S, const void *data, const slong *which, slong count,
                                    void *out, bool *undefined)
{
    const solve_rows *rows = data;
    row_key *keys = malloc((size_t)count * sizeof *keys);
    if (!keys)
        return OUT_OF_MEMORY(S->error);
    for (slong i = 0; i < count; i++)
        keys[i] = rows->keys[which[i]];
    spinref_status status = observables_evaluate(S, moments_evaluate, keys, count, out, undefined);
    free(keys);
    return status;
}

static shape shape_of_row(const void *data, slong index)
{
    observable o = ((const solve_rows *)data)->keys[index].observable;
    return (shape){o == OBS_G ? SHAPE_TIMES_BETA : o == OBS_XI ? SHAPE_ROOT : SHAPE_PLAIN, 0};
}

static bool known_row(const void *data, slong index, fmpq_t value)
{
    const solve_rows *rows = data;
    const row_key key = symmetry_canonical(&rows->symmetries, rows->keys[index]);
    return symmetry_value(&rows->symmetries, &key, value);
}

spinref_status solve_rows_init(solve_rows *rows, const context *S)
{
    *rows = (solve_rows){
        {0, rows, evaluate_rows, shape_of_row, known_row, true, 0, 0}, symmetries_of(S->model), NULL};
    return rows_list(&rows->keys, &rows->quantities.count, S->model, S->request, S->error);
}

void solve_rows_clear(solve_rows *rows)
{
    free(rows->keys);
}
