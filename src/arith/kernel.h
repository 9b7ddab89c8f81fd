/* The kernels of one instruction set, chosen at run time. */
#ifndef SPINREF_ARITH_KERNEL_H
#define SPINREF_ARITH_KERNEL_H

#include "arith/fixed.h"
#include "arith/residue.h"
#include "arith/twofold.h"
#include "model/request.h"

bool kernel_is_available(kernel_choice choice);

/* KERNEL_AUTO is the fastest that the CPU has. Not for KERNEL_PLAIN. */
const fixed_kernel *fixed_kernel_for(kernel_choice choice, slong bits);
const residue_kernel *residue_kernel_for(kernel_choice choice);

/* FLINT has no such type, so KERNEL_PLAIN gives the portable kernel. */
const twofold_kernel *twofold_kernel_for(kernel_choice choice);

#endif
