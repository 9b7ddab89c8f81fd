#include "arith/crt.h"

enum { RUN = 128 };

static void step_init(fmpz_multi_CRT_t step, const fmpz *moduli, slong count)
{
    fmpz_multi_CRT_init(step);
    fmpz_multi_CRT_precompute(step, moduli, count);
}

void crt_init(crt *c, const ulong *primes, slong count)
{
    const slong runs = (count + RUN - 1) / RUN;
    *c = (crt){runs, flint_malloc((size_t)(runs + 1) * sizeof *c->steps)};
    fmpz *moduli = _fmpz_vec_init(RUN + runs), *products = moduli + RUN;
    for (slong run = 0; run < runs; run++) {
        const slong length = FLINT_MIN(RUN, count - run * RUN);
        for (slong i = 0; i < length; i++)
            fmpz_set_ui(moduli + i, primes[run * RUN + i]);
        step_init(c->steps + run, moduli, length);
        _fmpz_vec_prod(products + run, moduli, length);
    }
    step_init(c->steps + runs, products, runs);
    _fmpz_vec_clear(moduli, RUN + runs);
}

void crt_clear(crt *c)
{
    for (slong i = 0; i <= c->runs; i++)
        fmpz_multi_CRT_clear(c->steps + i);
    flint_free(c->steps);
}

void crt_lift(fmpz_t out, const crt *c, fmpz *residues)
{
    for (slong run = 0; c->runs > 1 && run < c->runs; run++) {
        fmpz_multi_CRT_precomp(out, c->steps + run, residues + run * RUN, 0);
        fmpz_swap(out, residues + run);
    }
    fmpz_multi_CRT_precomp(out, c->steps + (c->runs > 1 ? c->runs : 0), residues, 1);
}
