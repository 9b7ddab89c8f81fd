#include "command/simulate/update.h"

#include <string.h>

#include "command/simulate/graph_fields.h"

typedef struct {
    slong first, step;
} word_set;

static const word_set all_words = {0, 1};

/* Draws a bit for each spin of a chain. Its old value picks the rule if `kinds` > 1, and so does its new one
   if `next` is given. Inlined, so that the paper's rule pays for neither. */
__attribute__((always_inline)) static inline void draw_bits(uint64_t *out, const uint64_t *now,
                                                            const uint64_t *next, const simulation *s,
                                                            const spin_rule *all, slong kinds, word_set words,
                                                            random_stream *shared_stream)
{
    random_stream stream = *shared_stream; /* a copy can stay in registers */
    const slong last = s->words - 1, stride = model_is_random(s->model) ? kinds : 0;
    for (slong i = words.first; i <= last; i += words.step) {
        uint64_t left = i > 0 ? now[i - 1] : lapped(s, now[last], -1);
        uint64_t right = i < last ? now[i + 1] : lapped(s, now[0], 1);
        const uint64_t own = kinds > 1 ? now[i] : 0, fresh = next ? next[i] : 0;
        const spin_rule *rules = all + (stride ? i * LANES : i % s->cell) * kinds;
        uint64_t word = 0;
        for (slong lane = 0; lane < LANES; lane++, left >>= 1, right >>= 1) {
            const spin_rule *rule = rules + lane * stride + (own >> lane & 1) + 2 * (fresh >> lane & 1);
            word |= (uint64_t)happens(rule->up[(left & 1) + 2 * (right & 1)], &stream) << lane;
        }
        out[i] = word;
    }
    *shared_stream = stream;
}

/* Each replica draws its own sites, so that replicas stay independent. */
static void update_in_turn(uint64_t *spins, const simulation *s, const spin_rule *rules,
                           random_stream *stream)
{
    const slong n = s->words;
    const bool random = model_is_random(s->model);
    for (slong turn = 0; turn < n; turn++)
        for (slong lane = 0; lane < LANES; lane++) {
            const slong i = s->model->update == UPDATE_ORDERED ? turn : random_below(n, stream);
            const uint64_t left = spins[i > 0 ? i - 1 : n - 1] >> lane & 1, own = spins[i] >> lane & 1;
            const uint64_t right = spins[i + 1 < n ? i + 1 : 0] >> lane & 1;
            const slong site = random ? i * LANES + lane : s->cell > 1 ? i : 0;
            const spin_rule *rule = rules + site * s->kinds + (s->kinds > 1 ? own : 0);
            spins[i] ^= (own ^ happens(rule->up[left + 2 * right], stream)) << lane;
        }
}

static void update_graph_at_random(uint64_t *spins, const simulation *s, slong phase, random_stream *stream)
{
    for (slong turn = 0; turn < s->words; turn++)
        for (int lane = 0; lane < LANES; lane++) {
            const slong i = random_below(s->words, stream);
            const local_field h = graph_field(s, spins, i, lane, phase);
            const uint64_t own = spins[i] >> lane & 1;
            const chance up = s->kinds > 1 ? own_chances_of(s, h, (int)own).up : chance_up(h);
            spins[i] ^= (own ^ happens(up, stream)) << lane;
        }
}

/* A site's new spins, or if `next` has them already, which of them count in the response. */
static uint64_t draw_graph_site(const uint64_t *now, const uint64_t *next, const simulation *s, slong site,
                                slong phase, random_stream *stream)
{
    local_field h[LANES];
    graph_fields_of_site(h, s, now, site, phase);
    uint64_t word = 0;
    for (int lane = 0; lane < LANES; lane++) {
        const own_chances c = s->kinds > 1 ? own_chances_of(s, h[lane], (int)(now[site] >> lane & 1))
                                           : (own_chances){.up = chance_up(h[lane])};
        word |= (uint64_t)happens(next ? c.counted[next[site] >> lane & 1] : c.up, stream) << lane;
    }
    return word;
}

/* Unless the update is parallel, `next` begins as a copy of `now`. */
static void update_graph(uint64_t *next, const uint64_t *now, const simulation *s, slong phase,
                         random_stream *stream)
{
    const model *m = s->model;
    const bool by_colour = m->update == UPDATE_CHECKERBOARD;
    const uint64_t *seen = m->update == UPDATE_PARALLEL ? now : next;
    for (int colour = 0; colour <= by_colour; colour++)
        for (slong i = 0; i < s->words; i++)
            if (!by_colour || model_colour(m, i) == colour)
                next[i] = draw_graph_site(seen, NULL, s, i, phase, stream);
}

void update_spins(uint64_t *next, const uint64_t *now, const simulation *s, step_rules step,
                  random_stream *stream)
{
    const model *m = s->model;
    if (m->update != UPDATE_PARALLEL)
        memcpy(next, now, (size_t)s->words * sizeof *next);
    if (m->graph && m->update == UPDATE_RANDOM)
        update_graph_at_random(next, s, step.phase, stream);
    else if (m->graph)
        update_graph(next, now, s, step.phase, stream);
    else if (m->update == UPDATE_CHECKERBOARD)
        for (int colour = 0; colour < 2; colour++)
            draw_bits(next, next, NULL, s, step.rules + RULE_NEXT, s->kinds, (word_set){colour, 2}, stream);
    else if (m->update != UPDATE_PARALLEL)
        update_in_turn(next, s, step.rules, stream);
    else if (s->kinds > 1)
        draw_bits(next, now, NULL, s, step.rules + RULE_NEXT, RULE_KINDS, all_words, stream);
    else
        draw_bits(next, now, NULL, s, step.rules, 1, all_words, stream);
}

void update_counted(uint64_t *counted, const uint64_t *now, const uint64_t *next, const simulation *s,
                    step_rules step, random_stream *stream)
{
    if (s->kinds == 1) {
        /* A spin counts if a second draw differs. */
        update_spins(counted, now, s, step, stream);
        for (slong i = 0; i < s->words; i++)
            counted[i] ^= next[i];
    } else if (s->model->graph) {
        for (slong i = 0; i < s->words; i++)
            counted[i] = draw_graph_site(now, next, s, i, step.phase, stream);
    } else {
        draw_bits(counted, now, next, s, step.rules + RULE_COUNTED, RULE_KINDS, all_words, stream);
    }
}
