#include "command/simulate/update.h"

#include <string.h>

/* Draws a bit for each spin. Its old value picks the rule if `kinds` > 1, and so does its new one if `next`
   is given. Inlined, so that the paper's rule pays for neither. */
__attribute__((always_inline)) static inline void draw_bits(uint64_t *out, const uint64_t *now,
                                                            const uint64_t *next, const simulation *s,
                                                            const spin_rule *all, slong kinds,
                                                            random_stream *shared_stream)
{
    random_stream stream = *shared_stream; /* a copy can stay in registers */
    const slong last = s->words - 1, stride = model_is_random(s->model) ? kinds : 0;
    for (slong i = 0; i <= last; i++) {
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
            const slong i = s->model->update == UPDATE_ORDERED
                                ? turn
                                : (slong)((wide_integer)random_chance(stream) * n >> 63);
            const uint64_t left = spins[i > 0 ? i - 1 : n - 1] >> lane & 1, own = spins[i] >> lane & 1;
            const uint64_t right = spins[i + 1 < n ? i + 1 : 0] >> lane & 1;
            const slong site = random ? i * LANES + lane : s->cell > 1 ? i : 0;
            const spin_rule *rule = rules + site * s->kinds + (s->kinds > 1 ? own : 0);
            spins[i] ^= (own ^ happens(rule->up[left + 2 * right], stream)) << lane;
        }
}

void update_spins(uint64_t *next, const uint64_t *now, const simulation *s, const spin_rule *rules,
                  random_stream *stream)
{
    if (s->model->update != UPDATE_PARALLEL) {
        memcpy(next, now, (size_t)s->words * sizeof *next);
        update_in_turn(next, s, rules, stream);
    } else if (s->kinds > 1) {
        draw_bits(next, now, NULL, s, rules + RULE_NEXT, RULE_KINDS, stream);
    } else {
        draw_bits(next, now, NULL, s, rules, 1, stream);
    }
}

void update_counted(uint64_t *counted, const uint64_t *now, const uint64_t *next, const simulation *s,
                    const spin_rule *rules, random_stream *stream)
{
    if (s->kinds > 1) {
        draw_bits(counted, now, next, s, rules + RULE_COUNTED, RULE_KINDS, stream);
        return;
    }
    /* A spin counts if a second draw differs. */
    update_spins(counted, now, s, rules, stream);
    for (slong i = 0; i < s->words; i++)
        counted[i] ^= next[i];
}
