#include "arith/kernel.h"

#ifdef __x86_64__

bool kernel_is_available(kernel_choice choice)
{
    if (choice == KERNEL_IFMA)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma");
    return choice != KERNEL_AVX2 || (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
}

static bool allows(kernel_choice choice, kernel_choice candidate)
{
    return (choice == KERNEL_AUTO || choice == candidate) && kernel_is_available(candidate);
}

const fixed_kernel *fixed_kernel_for(kernel_choice choice, slong bits)
{
    if (allows(choice, KERNEL_IFMA))
        return &fixed_ifma;
    bool fits = bits <= (slong)fixed_avx2.limb_bits * FIXED_MOST_LIMBS;
    return allows(choice, KERNEL_AVX2) && fits ? &fixed_avx2 : &fixed_scalar;
}

const residue_kernel *residue_kernel_for(kernel_choice choice)
{
    if (allows(choice, KERNEL_IFMA))
        return &residue_ifma;
    return allows(choice, KERNEL_AVX2) ? &residue_avx2 : &residue_scalar;
}

const twofold_kernel *twofold_kernel_for(kernel_choice choice)
{
    if ((choice == KERNEL_AUTO || choice == KERNEL_IFMA) && __builtin_cpu_supports("avx512f"))
        return &twofold_avx512;
    return allows(choice, KERNEL_AVX2) ? &twofold_avx2 : &twofold_scalar;
}

#else

bool kernel_is_available(kernel_choice choice)
{
    return choice != KERNEL_IFMA && choice != KERNEL_AVX2;
}

const fixed_kernel *fixed_kernel_for(kernel_choice choice, slong bits)
{
    (void)choice;
    (void)bits;
    return &fixed_scalar;
}

const residue_kernel *residue_kernel_for(kernel_choice choice)
{
    (void)choice;
    return &residue_scalar;
}

const twofold_kernel *twofold_kernel_for(kernel_choice choice)
{
    (void)choice;
    return &twofold_scalar;
}

#endif
