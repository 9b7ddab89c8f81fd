/* The factors of the dynamics. */
#ifndef SPINREF_ENGINE_COLLOCATION_GATES_H
#define SPINREF_ENGINE_COLLOCATION_GATES_H

#include "engine/collocation/window.h"

/* A site, with the roles of its two neighbours. The table is in balls. */
typedef struct {
    const weight_table *table;
    slong a_case;
    role left, right;
} site_view;

/* The probability of the site's spin at this time, given the spins before it. */
factor update_gate(site_view site, slong time);

/* T times its derivative by the field. */
factor response_gate(site_view site, slong time, slong precision);

/* At least the size of TG, for any draws and any state at time 0. */
void response_size(mag_t size, const weight_table *T, slong precision);

/* The product of these spins. */
factor sign_of(spin_set spins);

#endif
