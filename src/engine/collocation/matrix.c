#include "engine/collocation/matrix.h"

enum { BLOCK = 128 };

typedef struct {
    slong room;
    void (*task)(const void *data, slong i, arb_ptr room);
    const void *data;
} loop;

static void take_turns(void *data, task_list *tasks)
{
    const loop *l = data;
    arb_ptr room = _arb_vec_init(l->room + 1);
    for (slong i = 0; take_task(tasks, &i);)
        l->task(l->data, i, room);
    _arb_vec_clear(room, l->room + 1);
}

void for_each(const workers *w, slong count, double products, slong room,
              void (*task)(const void *data, slong i, arb_ptr room), const void *data)
{
    /* A product of balls takes as long as some tens of those by which threads are judged. */
    const double dearer = 32;
    workers scaled = *w;
    scaled.progress_per_product /= dearer;
    workers_share(&(task_list){&scaled, count, dearer * products, true, 0}, take_turns,
                  &(loop){room, task, data});
}

typedef struct {
    arb_mat_struct *C;
    const arb_mat_struct *A, *B;
    slong down, across, precision;
} tiling;

static void multiply_tile(const void *data, slong i, arb_ptr room)
{
    (void)room;
    const tiling *t = data;
    const slong rows = arb_mat_nrows(t->C), columns = arb_mat_ncols(t->C), inner = arb_mat_ncols(t->A);
    const slong top = rows * (i % t->down) / t->down, bottom = rows * (i % t->down + 1) / t->down;
    const slong left = columns * (i / t->down) / t->across, right = columns * (i / t->down + 1) / t->across;
    arb_mat_t A, B, C;
    arb_mat_window_init(A, t->A, top, 0, bottom, inner);
    arb_mat_window_init(B, t->B, 0, left, inner, right);
    arb_mat_window_init(C, t->C, top, left, bottom, right);
    arb_mat_mul(C, A, B, t->precision);
    arb_mat_window_clear(A);
    arb_mat_window_clear(B);
    arb_mat_window_clear(C);
}

void matrix_multiply(arb_mat_t C, const arb_mat_t A, const arb_mat_t B, slong precision, const workers *w)
{
    const slong rows = arb_mat_nrows(C), columns = arb_mat_ncols(C);
    const tiling t = {C, A, B, (rows + TILE - 1) / TILE, (columns + TILE - 1) / TILE, precision};
    for_each(w, t.down * t.across, (double)(rows * columns) * (double)arb_mat_ncols(A) / TERMS_PER_PRODUCT, 0,
             multiply_tile, &t);
}

/* Of A = (P Q; R S), where S has the unknowns from `begin` to `end`, makes R into R/S and P into P - Q R/S.
 */
static bool eliminate(arb_mat_t A, slong begin, slong end, slong precision, const workers *w)
{
    arb_mat_t P, Q, R, S, inverse, quotient, product;
    arb_mat_window_init(P, A, 0, 0, begin, begin);
    arb_mat_window_init(Q, A, 0, begin, begin, end);
    arb_mat_window_init(R, A, begin, 0, end, begin);
    arb_mat_window_init(S, A, begin, begin, end, end);
    arb_mat_init(inverse, end - begin, end - begin);
    arb_mat_init(quotient, end - begin, begin);
    arb_mat_init(product, begin, begin);
    const bool found = arb_mat_approx_inv(inverse, S, precision);
    if (found) {
        arb_mat_get_mid(inverse, inverse);
        matrix_multiply(quotient, inverse, R, precision, w);
        arb_mat_get_mid(R, quotient);
        matrix_multiply(product, Q, R, precision, w);
        arb_mat_sub(P, P, product, precision);
        arb_mat_get_mid(P, P);
    }
    arb_mat_clear(inverse);
    matrix_clear(quotient, w);
    matrix_clear(product, w);
    arb_mat_window_clear(P);
    arb_mat_window_clear(Q);
    arb_mat_window_clear(R);
    arb_mat_window_clear(S);
    return found;
}

/* Arb's own solver would use one thread, and could not be stopped. So it gets only the first block. */
void matrix_solve(arb_ptr x, arb_mat_t A, slong precision, const workers *w)
{
    const slong size = arb_mat_nrows(A);
    slong kept = size;
    arb_mat_get_mid(A, A);
    for (; kept > 2L * BLOCK; kept -= BLOCK)
        if (!workers_report(w, 0) || !eliminate(A, kept - BLOCK, kept, precision, w))
            return;
    arb_mat_t first, unit;
    arb_mat_window_init(first, A, 0, 0, kept, kept);
    arb_mat_init(unit, kept, 1);
    arb_one(matrix_row(unit, 0));
    const bool found = arb_mat_approx_solve(unit, first, unit, precision);
    for (slong i = 0; found && i < size; i++) {
        if (i < kept)
            arb_set(x + i, matrix_row(unit, i));
        else
            arb_approx_dot(x + i, NULL, 1, matrix_row(A, i), 1, x, 1, i - (i - kept) % BLOCK, precision);
        mag_zero(arb_radref(x + i));
    }
    arb_mat_clear(unit);
    arb_mat_window_clear(first);
}

static void zero_row(const void *data, slong i, arb_ptr room)
{
    (void)room;
    const arb_mat_struct *A = data;
    _arb_vec_zero(matrix_row(A, i), arb_mat_ncols(A));
}

/* Arb keeps freed limbs for the thread that frees them. If that were always the first, it would hoard them.
 */
void matrix_clear(arb_mat_t A, const workers *w)
{
    workers silent = *w;
    silent.progress_per_product = 0;
    for_each(&silent, arb_mat_nrows(A), (double)(arb_mat_nrows(A) * arb_mat_ncols(A)), 0, zero_row, A);
    arb_mat_clear(A);
}
