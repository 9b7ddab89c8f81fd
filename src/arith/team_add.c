/* The vector is cut into pieces. Each rank adds up one of them, and sends the sum back to all. */
#include "arith/team_add.h"

#include <stdlib.h>
#include <string.h>

#include "arith/domain.h"
#include "base/text.h"

enum { ELEMENTS_AT_ONCE = 1 << 16, PIECE_ALIGNMENT = 8 };

typedef struct {
    const team *team;
    const algebra *algebra;
    void *vector, *scratch;
    slong n, first, piece_length;
    text sent, received;
    size_t *sent_at, *received_at, *size_at, *sent_sizes, *received_sizes;
} addition;

static bool holds_balls(const algebra *A)
{
    return A->ops == &domain_row_operations && ((const domain *)A)->kind == DOMAIN_BALL;
}

static void pack(text *out, const algebra *A, const void *v, slong n)
{
    if (n && !holds_balls(A))
        text_add_bytes(out, v, algebra_bytes(A, n));
    for (slong i = 0; holds_balls(A) && i < n; i++) {
        char *dump = arb_dump_str((arb_srcptr)v + i);
        text_add_bytes(out, dump, strlen(dump) + 1);
        flint_free(dump);
    }
}

static void unpack(const algebra *A, void *v, slong n, const char *bytes)
{
    if (n && !holds_balls(A))
        memcpy(v, bytes, algebra_bytes(A, n));
    for (slong i = 0; holds_balls(A) && i < n; i++, bytes += strlen(bytes) + 1)
        if (arb_load_str((arb_ptr)v + i, bytes))
            arb_indeterminate((arb_ptr)v + i);
}

static slong length_of(const addition *a, int rank)
{
    return FLINT_MAX(0, FLINT_MIN(a->piece_length, a->n - a->first - rank * a->piece_length));
}

static void *piece_of(const addition *a, int rank)
{
    return algebra_at(a->algebra, a->vector, length_of(a, rank) ? a->first + rank * a->piece_length : 0);
}

/* Sends each other rank its piece, or else this rank's own. Balls differ in size, so the sizes go first. */
static spinref_status trade(addition *a, bool own_piece, spinref_error *error)
{
    /* Once the job has stopped, this rank's sums may be void, and the others could not tell. */
    const spinref_status stop = a->algebra->monitor ? monitor_status(a->algebra->monitor, error) : SPINREF_OK;
    if (stop)
        return stop;
    const team *t = a->team;
    text_reset(&a->sent);
    for (int rank = 0, other = 0; rank < t->size; rank++) {
        const int piece = own_piece ? t->rank : rank;
        if (rank != t->rank) {
            pack(&a->sent, a->algebra, piece_of(a, piece), length_of(a, piece));
            a->sent_sizes[other++] = a->sent.length - a->sent_at[rank];
        }
        a->sent_at[rank + 1] = a->sent.length;
        a->size_at[rank + 1] = (size_t)other * sizeof(size_t);
    }
    const spinref_status status =
        a->sent.failed ? OUT_OF_MEMORY(error)
                       : team_exchange(t, a->sent_sizes, a->size_at, a->received_sizes, a->size_at, error);
    if (status)
        return status;
    for (int rank = 0, other = 0; rank < t->size; rank++)
        a->received_at[rank + 1] = a->received_at[rank] + (rank == t->rank ? 0 : a->received_sizes[other++]);
    text_expect(&a->received, a->received_at[t->size] + 1);
    if (a->received.failed)
        return OUT_OF_MEMORY(error);
    return team_exchange(t, text_string(&a->sent), a->sent_at, a->received.data, a->received_at, error);
}

static spinref_status add_pieces(addition *a, spinref_error *error)
{
    const algebra *A = a->algebra;
    const int own = a->team->rank;
    const slong length = length_of(a, own);
    spinref_status status = trade(a, false, error);
    for (int rank = 0; !status && rank < a->team->size; rank++) {
        if (rank == own)
            continue;
        unpack(A, a->scratch, length, a->received.data + a->received_at[rank]);
        for (slong i = 0, row = 1; i < length; i += row) {
            row = length - i >= PIECE_ALIGNMENT ? PIECE_ALIGNMENT : 1;
            A->ops->add(A, algebra_at(A, piece_of(a, own), i), algebra_at(A, a->scratch, i), row);
        }
    }
    if (!status)
        status = trade(a, true, error);
    for (int rank = 0; !status && rank < a->team->size; rank++)
        if (rank != own)
            unpack(A, piece_of(a, rank), length_of(a, rank), a->received.data + a->received_at[rank]);
    return status;
}

spinref_status team_add(const team *t, const algebra *A, void *vector, slong n, spinref_error *error)
{
    const slong ranks = team_sharers(t), stride = ranks + 1;
    if (ranks == 1)
        return SPINREF_OK;
    const slong length = PIECE_ALIGNMENT * (FLINT_MIN(n, ELEMENTS_AT_ONCE) / (PIECE_ALIGNMENT * ranks) + 1);
    size_t *lists = calloc(5 * (size_t)stride, sizeof *lists);
    if (!lists)
        return OUT_OF_MEMORY(error);
    addition a = {t,
                  A,
                  vector,
                  algebra_new(A, length),
                  n,
                  0,
                  length,
                  {0},
                  {0},
                  lists,
                  lists + stride,
                  lists + 2 * stride,
                  lists + 3 * stride,
                  lists + 4 * stride};
    spinref_status status = a.scratch ? SPINREF_OK : OUT_OF_MEMORY(error);
    for (; !status && a.first < n; a.first += ranks * length)
        status = add_pieces(&a, error);
    algebra_free(A, a.scratch, length);
    text_clear(&a.sent);
    text_clear(&a.received);
    free(lists);
    return status;
}
