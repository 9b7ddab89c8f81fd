#include "base/float_state.h"

#include <fenv.h>
#include <float.h>

#include "base/flint.h"

/* Holds something only while the thread is inside the library. */
static _Thread_local struct {
    bool set_aside;
    fenv_t environment;
    mpfr_exp_t least_exponent, greatest_exponent;
    mpfr_prec_t precision;
    mpfr_rnd_t rounding;
    mpfr_flags_t flags;
    int flint_workers;
} callers;

static void set_mpfr(mpfr_exp_t least, mpfr_exp_t greatest, mpfr_prec_t precision, mpfr_rnd_t rounding,
                     mpfr_flags_t flags)
{
    mpfr_set_emin(least);
    mpfr_set_emax(greatest);
    mpfr_set_default_prec(precision);
    mpfr_set_default_rounding_mode(rounding);
    mpfr_flags_restore(flags, MPFR_FLAGS_ALL);
}

static void set_aside(void)
{
    fegetenv(&callers.environment);
    fesetenv(FE_DFL_ENV);
    callers.least_exponent = mpfr_get_emin();
    callers.greatest_exponent = mpfr_get_emax();
    callers.precision = mpfr_get_default_prec();
    callers.rounding = mpfr_get_default_rounding_mode();
    callers.flags = mpfr_flags_save();
    set_mpfr(MPFR_EMIN_DEFAULT, MPFR_EMAX_DEFAULT, 53, MPFR_RNDN, 0);
    /* Threads that the caller gave to FLINT have a state that is out of reach, so they get no work. */
    callers.flint_workers = flint_set_num_workers(0);
}

static void give_back(void)
{
    flint_reset_num_workers(callers.flint_workers);
    set_mpfr(callers.least_exponent, callers.greatest_exponent, callers.precision, callers.rounding,
             callers.flags);
    fesetenv(&callers.environment);
}

bool float_state_use_standard(bool standard)
{
    const bool was_standard = callers.set_aside;
    if (standard && !was_standard)
        set_aside();
    if (!standard && was_standard)
        give_back();
    callers.set_aside = standard;
    return was_standard;
}

void float_state_restore(void)
{
    fesetenv(FE_DFL_ENV);
}

bool float_state_is_sound(void)
{
    /* Three quarters of a last place round away from both 1 and -1 in no other mode. */
    const volatile double one = 1, most_of_a_place = 0.75 * DBL_EPSILON, least_normal = DBL_MIN;
    const volatile double up = one + most_of_a_place, down = -one - most_of_a_place, half = least_normal / 2;
    return up == 1 + DBL_EPSILON && down == -1 - DBL_EPSILON && half * 2 == DBL_MIN;
}
