#include "model/strands.h"

const char *strands_lack(const model *m)
{
    if (m->geometry != GEOMETRY_CHAIN)
        return "the system is not the infinite chain";
    if (m->start != START_GIBBS && m->start != START_PERETTO)
        return "the start is neither Peretto's state nor Gibbs'";
    if (m->start == START_PERETTO && model_has_self_couplings(m))
        return "a self-coupling makes Peretto's state link three spins in a row, unlike Gibbs'";
    return dynamics_lack(m, KNOWN_RULE | ONE_HOP_A_STEP | SYMMETRIC_BONDS);
}
