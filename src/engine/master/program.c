#include "engine/master/program.h"

#include <stdlib.h>

static void add_stage(program *P, const model *m, const layout *over, stage g)
{
    bool depends[SPIN_COUNT] = {false};
    if (g.subject != NO_SPIN) {
        const slong site = g.subject / 2;
        const int before = !(g.subject % 2);
        for (int k = 0; k < model_degree(m, site); k++)
            depends[spin_of(model_neighbour(m, site, k), before)] = true;
        depends[spin_of(site, before)] |= dynamics_sees_own_spin(m);
        if (g.leaving != NO_SPIN && g.entering != NO_SPIN)
            depends[g.entering] = true;
    }
    pattern_init(&g.pattern, over, depends);
    g.offset = P->size;
    P->size += g.subject == NO_SPIN ? 0 : 2 * g.pattern.length;
    P->stages[P->count++] = g;
}

static void add_moves(program *P, const model *m, const layering *s, int from, bool backward)
{
    const int first = backward ? !from : from;
    layout now = s->layers[first];
    for (int i = 0; i < s->move_count; i++) {
        const move *next = s->moves + (first ? s->move_count - 1 - i : i);
        const stage g = {next->bit, next->spins[first], next->spins[!first], .subject = next->spins[!from]};
        const layout before = now;
        layout_move(&now, g.bit, g.leaving, g.entering);
        add_stage(P, m, g.leaving == NO_SPIN ? &before : &now, g);
    }
}

/* The new value of a site counts as its spin in layer 1 until the stage is over. */
static void add_updates_in_turn(program *P, const model *m, const layering *s, bool backward)
{
    const slong rounds = m->update == UPDATE_CHECKERBOARD ? 2 : 1, turns = rounds * m->sites;
    for (slong i = 0; i < turns; i++) {
        const slong turn_number = backward ? turns - 1 - i : i, site = turn_number % m->sites;
        if (rounds == 2 && model_colour(m, site) != turn_number / m->sites)
            continue;
        const stage g = {(int)site, spin_of(site, backward), spin_of(site, !backward),
                         .subject = spin_of(site, 1)};
        layout after = s->layers[0];
        layout_move(&after, g.bit, g.leaving, g.entering);
        add_stage(P, m, &after, g);
    }
}

bool program_init(program *P, const model *m, const layering *s, int from, bool backward)
{
    P->stages = malloc((size_t)FLINT_MAX(m->sites, s->move_count) * sizeof *P->stages);
    if (!P->stages)
        return false;
    const layout *later = s->layers + !from;
    if (m->update != UPDATE_PARALLEL)
        add_updates_in_turn(P, m, s, backward);
    else if (!s->is_dense)
        add_moves(P, m, s, from, backward);
    for (int bit = 0; s->is_dense && bit < later->width; bit++)
        add_stage(P, m, s->layers + from,
                  (stage){bit, NO_SPIN, later->spins[bit], .subject = later->spins[bit]});
    return true;
}

void program_clear(program *P, const algebra *A, slong phases)
{
    for (gate_kind kind = 0; kind < GATE_KINDS; kind++)
        algebra_free(A, P->tables[kind], phases * P->size);
    free(P->stages);
}

typedef struct {
    const weight_table *table;
    const stage *stage;
    slong phase;
    gate_kind kind;
    uint8_t which;
} chances;

static void set_chance(void *entry, const void *data, uint8_t *values)
{
    const chances *c = data;
    const weight_table *T = c->table;
    const algebra *A = T->algebra;
    const stage *g = c->stage;
    if (g->leaving == NO_SPIN)
        values[g->entering] = c->which;
    else
        values[g->leaving] = g->entering == NO_SPIN ? c->which : values[g->entering] ^ c->which;
    const slong site = g->subject / 2;
    const int before = !(g->subject % 2), own = values[spin_of(site, before)], spin = values[g->subject];
    slong neighbours = 0;
    for (int k = 0; k < model_degree(T->model, site); k++)
        neighbours |= (slong)values[spin_of(model_neighbour(T->model, site, k), before)] << k;
    const bool responds = c->kind == GATE_COUNTED || c->kind == GATE_UNCOUNTED;
    const chance_kind first = responds ? CHANCE_TRIAL : CHANCE_UPDATE,
                      second = c->kind == GATE_COUNTED ? CHANCE_COUNTED : CHANCE_UNCOUNTED;
    if (c->kind == (spin == own ? GATE_FLIPPED : GATE_UNFLIPPED))
        return;
    A->ops->copy(A, entry, algebra_at(A, chance_row(T, site, c->phase, first, own, spin), neighbours), 1);
    if (responds)
        A->ops->mul(A, entry, entry,
                    algebra_at(A, chance_row(T, site, c->phase, second, own, spin), neighbours), 1);
    if (c->kind == GATE_UPDATE && model_draws_sites(T->model))
        A->ops->mul(A, entry, entry, weight_at(T, 0, SLOT_TURN), 1);
}

static void *table_of(const turn *t, const stage *g, gate_kind kind, int which)
{
    return algebra_at(t->algebra, t->program->tables[kind],
                      t->phase * t->program->size + g->offset + which * g->pattern.length);
}

bool program_fill(program *P, const weight_table *T, slong phases, gate_kind kind)
{
    P->tables[kind] = algebra_new(T->algebra, phases * P->size);
    for (turn t = {P, T->algebra, .phase = 0}; P->tables[kind] && t.phase < phases; t.phase++)
        for (const stage *g = P->stages; g < P->stages + P->count; g++)
            for (uint8_t which = 0; which < 2 && g->subject != NO_SPIN; which++)
                pattern_fill(&g->pattern, T->algebra, table_of(&t, g, kind, which), set_chance,
                             &(chances){T, g, t.phase, kind, which});
    return P->tables[kind];
}

weighted_row turn_term(const turn *t, const stage *g, int which, slong first, const void *row)
{
    return pattern_term(&g->pattern, t->algebra,
                        table_of(t, g, g->subject / 2 == t->site ? t->kind : GATE_UPDATE, which), first, row);
}
