/* Runs blocks: draws their disorder and start, updates their spins, and counts. */
#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "command/simulate/continuous.h"
#include "command/simulate/gibbs.h"
#include "command/simulate/random_graph.h"
#include "command/simulate/rule.h"
#include "command/simulate/update.h"

/* Estimated nanoseconds. */
enum { START_WORK = 10 * LANES, UPDATE_WORK = 2 * LANES, COUNT_WORK = 4 };
enum { COPY_RULE_WORK = 3 * LANES, COMPUTE_RULE_WORK = 400 * LANES };
enum { GRAPH_SITE_WORK = 15 * LANES, COUPLING_WORK = LANES / 2 };

/* What is kept of a time s: its spins, the spins at s + 1, which of those count in the response, and the
   spins of a branch. TG is the gain times the mean of sigma(t) sigma(s + 1), where that counts. */
enum { KEPT_SPINS, KEPT_NEXT, KEPT_COUNTED, KEPT_BRANCH, KEPT_COUNT };

/* One thread's memory. */
typedef struct {
    const simulation *s;
    pacer pace;
    random_stream stream, second_draws;
    uint64_t *now, *next;
    uint64_t *kept; /* by requested time, then by kind */
    slong *slot;    /* by time: its place among the requested ones */
    slong *entries; /* of one replica */
    bool *up;       /* its start */
    slong *pairs; /* by word and bit, if they are random: the entries of a site and of its right neighbour */
    spin_rule *rules;          /* theirs, by kind too */
    slong phase;               /* of those rules */
    uint64_t *trials, *tried;  /* of a branch: its first spins, and those that count */
    term_count *branch_counts; /* by row */
    spin_rule *scratch;
    tally *tallies;
    continuous_run *continuous; /* NULL in discrete time */
    random_graph *graph;        /* NULL unless it stands in for a tree */
} worker;

static slong kinds_kept(const simulation *s)
{
    if (model_is_continuous(s->model) || !simulation_wants_response(s))
        return 1;
    return simulation_branches(s) ? KEPT_COUNT : KEPT_BRANCH;
}

static slong random_sites(const simulation *s)
{
    return model_is_random(s->model) && !model_is_continuous(s->model) && !model_is_tree(s->model)
               ? LANES * s->words
               : 0;
}

double simulation_thread_bytes(const simulation *s, double rows)
{
    const request *q = s->request;
    return (double)(s->words * (4 + q->times.count * kinds_kept(s)) + q->tmax + 1) * sizeof(uint64_t) +
           (double)simulation_length(s) * sizeof(slong) + (double)gibbs_spin_count(s) * sizeof(bool) +
           (double)(random_sites(s) * s->kinds + gibbs_scratch_length(s)) * sizeof(spin_rule) +
           (double)random_sites(s) * 2 * sizeof(slong) +
           (model_is_continuous(s->model) ? continuous_bytes(s) : 0) +
           (model_is_tree(s->model) ? random_graph_bytes(s) : 0) +
           rows * (double)(sizeof(tally) + simulation_branches(s) * sizeof(term_count));
}

static double start_work(const simulation *s)
{
    return START_WORK * (double)s->words +
           (model_is_tree(s->model) ? random_graph_draw_work(s) : gibbs_block_work(s));
}

static double row_work(const simulation *s)
{
    if (model_is_tree(s->model) && simulation_farthest(s))
        return COUNT_WORK * (double)simulation_length(s);
    return COUNT_WORK * ((double)s->words / (double)simulation_stride(s) + 1);
}

static double step_work(const simulation *s)
{
    const model *m = s->model;
    if (model_is_tree(m))
        return random_graph_step_work(s);
    if (m->graph)
        return (double)(GRAPH_SITE_WORK * m->sites + COUPLING_WORK * m->graph->first[m->sites]) *
               (m->update == UPDATE_RANDOM ? 3 : 1);
    double work = m->update == UPDATE_ORDERED || m->update == UPDATE_RANDOM ? 3 * UPDATE_WORK : UPDATE_WORK;
    if (model_is_random(m) && m->period > 1)
        work += simulation_keeps_rules(s) ? COPY_RULE_WORK : COMPUTE_RULE_WORK;
    return work * (double)s->words;
}

/* The words are cut into stretches, and a branch tries the same word of each. */
static slong stretch_count(const simulation *s, slong time)
{
    return FLINT_MAX(s->words / simulation_trial_spacing(s, time), 1);
}

static slong branch_count(const simulation *s, slong time)
{
    return simulation_branches(s) && time < s->request->tmax ? (s->words - 1) / stretch_count(s, time) + 1
                                                             : 0;
}

/* Of setting a branch up and looking through the rows, whatever its steps. */
static double branch_work(const simulation *s, double rows)
{
    return (double)s->words + rows;
}

double simulation_block_work(const simulation *s, double rows)
{
    const request *q = s->request;
    if (model_is_continuous(s->model))
        return start_work(s) + continuous_work(s, rows) + rows * row_work(s);
    double steps = (double)q->tmax, branches = 0;
    for (const slong *time = q->times.values; time < q->times.values + q->times.count; time++) {
        branches += (double)branch_count(s, *time);
        steps += (double)branch_count(s, *time) * (double)(q->tmax - *time - 1);
    }
    return start_work(s) + steps * step_work(s) + branches * branch_work(s, rows) + rows * row_work(s);
}

static bool worker_init(worker *w, const simulation *s, const row_key *keys, slong rows, monitor *progress)
{
    const integer_set *times = &s->request->times;
    size_t words = (size_t)s->words, length = (size_t)simulation_length(s);
    *w =
        (worker){.s = s,
                 .pace = {.progress = progress},
                 .now = calloc(words, sizeof *w->now),
                 .next = calloc(words, sizeof *w->next),
                 .kept = calloc(words * (size_t)(times->count * kinds_kept(s)), sizeof *w->kept),
                 .slot = calloc((size_t)s->request->tmax + 1, sizeof *w->slot),
                 .entries = calloc(length, sizeof *w->entries),
                 .up = calloc((size_t)gibbs_spin_count(s), sizeof *w->up),
                 .pairs = calloc(2 * (size_t)random_sites(s) + 1, sizeof *w->pairs),
                 .rules = calloc((size_t)(random_sites(s) * s->kinds) + 1, sizeof *w->rules),
                 .trials = calloc(words, sizeof *w->trials),
                 .tried = calloc(words, sizeof *w->tried),
                 .branch_counts = calloc(simulation_branches(s) ? (size_t)rows : 1, sizeof *w->branch_counts),
                 .scratch = calloc((size_t)gibbs_scratch_length(s) + 1, sizeof *w->scratch),
                 .tallies = calloc((size_t)rows, sizeof *w->tallies)};
    for (slong i = 0; w->slot && i < times->count; i++)
        w->slot[times->values[i]] = i;
    if (model_is_continuous(s->model) && !(w->continuous = continuous_new(s, keys, rows, &w->pace)))
        return false;
    if (model_is_tree(s->model) && !(w->graph = random_graph_new(s, &w->pace)))
        return false;
    return w->now && w->next && w->kept && w->slot && w->entries && w->up && w->pairs && w->rules &&
           w->trials && w->tried && w->branch_counts && w->scratch && w->tallies;
}

static void worker_clear(worker *w)
{
    void *blocks[] = {w->now,   w->next,   w->kept,  w->slot,          w->entries, w->up,     w->pairs,
                      w->rules, w->trials, w->tried, w->branch_counts, w->scratch, w->tallies};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    continuous_free(w->continuous);
    random_graph_free(w->graph);
}

static uint64_t *kept(const worker *w, slong time, int kind)
{
    return w->kept + (w->slot[time] * kinds_kept(w->s) + kind) * w->s->words;
}

/* Draws the disorder and the first spins of one replica, which begins at bit `lane` of word 0. */
static void start_replica(worker *w, slong lane)
{
    const simulation *s = w->s;
    slong length = simulation_length(s);
    const bool random = model_is_random(s->model) && !w->graph;
    if (w->graph)
        random_graph_draw(w->graph, &w->stream);
    for (slong i = 0; random && i < length; i++)
        w->entries[i] = simulation_draw_entry(s, &w->stream);
    if (s->gibbs)
        gibbs_draw(w->up, s, w->entries, w->scratch, &w->stream);
    for (slong i = 0; i < length && simulation_goes_on(s, &w->pace); lane++)
        for (slong word = 0, entry = 0; word < s->words; word++, i++) {
            bool up = s->gibbs ? w->up[i] : happens(s->starts_up[entry], &w->stream);
            w->now[word] |= (uint64_t)up << lane;
            entry = entry + 1 < s->cell ? entry + 1 : 0;
            if (!random || w->continuous)
                continue;
            slong *pair = w->pairs + 2 * (word * LANES + lane);
            pair[0] = w->entries[i];
            pair[1] = w->entries[i + 1 < length ? i + 1 : 0];
        }
}

/* In continuous time each replica is followed to its end at once. */
static bool start_block(worker *w, slong block, slong rows)
{
    const simulation *s = w->s;
    w->stream = random_stream_of(s->seed, 2 * (uint64_t)block);
    w->second_draws = random_stream_of(s->seed, 2 * (uint64_t)block + 1);
    w->phase = -1;
    memset(w->now, 0, (size_t)s->words * sizeof *w->now);
    if (w->continuous)
        memset(w->kept, 0, (size_t)(s->words * s->request->times.count) * sizeof *w->kept);
    if (simulation_branches(s))
        memset(w->branch_counts, 0, (size_t)rows * sizeof *w->branch_counts);
    slong replicas = s->packing == PACK_REPLICAS ? LANES : 1;
    for (slong lane = 0; lane < replicas; lane++) {
        start_replica(w, lane);
        if (!pacer_report(&w->pace, start_work(s) / (double)replicas))
            return false;
        const replica r = {w->entries, lane, w->kept, w->now, w->branch_counts};
        if (w->continuous && !continuous_follow(w->continuous, &r, &w->stream, &w->second_draws))
            return false;
    }
    return true;
}

static step_rules rules_at(worker *w, slong time)
{
    const simulation *s = w->s;
    const slong phase = time % s->model->period;
    if (!model_is_random(s->model))
        return (step_rules){phase, s->rules ? s->rules + phase * s->model->entries * s->kinds : NULL};
    for (slong i = 0; phase != w->phase && i < random_sites(s) && simulation_goes_on(s, &w->pace); i++)
        simulation_rules(w->rules + i * s->kinds, s, phase, w->pairs[2 * i], w->pairs[2 * i + 1]);
    w->phase = phase;
    return (step_rules){phase, w->rules};
}

static bool is_requested(const worker *w, slong time)
{
    return w->s->request->times.values[w->slot[time]] == time;
}

/* From `now` to `next`. `counted` may be NULL. */
static void take_step(worker *w, slong time, uint64_t *counted, random_stream *stream)
{
    if (w->graph) {
        random_graph_update(w->next, counted, w->now, w->graph, time, stream, &w->second_draws);
        return;
    }
    const step_rules rules = rules_at(w, time);
    update_spins(w->next, w->now, w->s, rules, stream);
    if (counted)
        update_counted(counted, w->now, w->next, w->s, rules, &w->second_draws);
}

/* Goes on from the spins `now` at time `first`, and keeps the history as the plain one or as a branch. */
static bool evolve(worker *w, slong first, int history)
{
    const simulation *s = w->s;
    const bool plain = history == KEPT_SPINS;
    size_t bytes = (size_t)s->words * sizeof *w->now;
    for (slong t = first;; t++) {
        if (is_requested(w, t))
            memcpy(kept(w, t, history), w->now, bytes);
        if (t == s->request->tmax)
            return true;
        const bool responds = plain && is_requested(w, t) && simulation_wants_response(s);
        take_step(w, t, responds ? kept(w, t, KEPT_COUNTED) : NULL, plain ? &w->stream : &w->second_draws);
        if (responds)
            memcpy(kept(w, t, KEPT_NEXT), w->next, bytes);
        uint64_t *old = w->now;
        w->now = w->next;
        w->next = old;
        if (!pacer_report(&w->pace, step_work(s)))
            return false;
    }
}

static term_count count_terms(const worker *w, const row_key *key)
{
    const simulation *s = w->s;
    bool is_pair = key->observable != OBS_M, is_response = is_pair && key->observable != OBS_C;
    const bool branch = is_response && simulation_branches(s);
    const uint64_t *later = kept(w, key->t, branch ? KEPT_BRANCH : KEPT_SPINS);
    const uint64_t *earlier = branch ? w->trials : kept(w, key->s, is_response ? KEPT_NEXT : KEPT_SPINS);
    const uint64_t *counts = branch ? w->tried : is_response ? kept(w, key->s, KEPT_COUNTED) : NULL;
    if (w->graph && key->r)
        return random_graph_count(w->graph, key->r, later, earlier, counts);
    slong shift = key->r ? wrap(key->r, s->words) : 0, laps = key->r ? (key->r - shift) / s->words : 0;
    term_count count = {0, 0};
    const site_range words = simulation_words(s, key->r);
    const slong stride = simulation_stride(s);
    for (slong i = FLINT_MAX(key->site, words.first); i < words.first + words.count; i += stride) {
        bool wraps = i + shift >= s->words;
        uint64_t partner = lapped(s, later[i + shift - (wraps ? s->words : 0)], laps + wraps);
        uint64_t counted = counts ? counts[i] & s->measured : s->measured;
        count.nonzero += __builtin_popcountll(counted);
        count.negative += __builtin_popcountll(counted & (partner ^ (is_pair ? earlier[i] : UINT64_MAX)));
    }
    return count;
}

/* Runs the branch that tosses a coin for the spins at time + 1 in word `offset` of each stretch. */
static bool run_branch(worker *w, slong time, slong offset)
{
    const simulation *s = w->s;
    const size_t bytes = (size_t)s->words * sizeof *w->now;
    memcpy(w->trials, kept(w, time, KEPT_NEXT), bytes);
    memset(w->tried, 0, bytes);
    for (slong j = 0, stretches = stretch_count(s, time); j < stretches; j++) {
        const slong i = j * s->words / stretches + offset;
        if (i < (j + 1) * s->words / stretches) {
            w->trials[i] = random_word(&w->second_draws);
            w->tried[i] = kept(w, time, KEPT_COUNTED)[i];
        }
    }
    memcpy(w->now, w->trials, bytes);
    return evolve(w, time + 1, KEPT_BRANCH);
}

static bool count_branches(worker *w, const row_key *keys, slong rows)
{
    const integer_set *times = &w->s->request->times;
    const observable response = w->s->request->wanted[OBS_G] ? OBS_G : OBS_TG;
    for (const slong *time = times->values; time < times->values + times->count; time++)
        for (slong offset = 0; offset < branch_count(w->s, *time); offset++) {
            if (!run_branch(w, *time, offset) || !pacer_report(&w->pace, branch_work(w->s, (double)rows)))
                return false;
            for (slong row = 0; row < rows; row++)
                if (keys[row].observable == response && keys[row].s == *time) {
                    const term_count count = count_terms(w, keys + row);
                    w->branch_counts[row].nonzero += count.nonzero;
                    w->branch_counts[row].negative += count.negative;
                }
        }
    return true;
}

static void measure(worker *w, const row_key *keys, slong rows)
{
    bool single = simulation_has_single_terms(w->s);
    double work = row_work(w->s);
    term_count count = {0, 0};
    const bool branches = simulation_branches(w->s);
    if (branches && !w->continuous && !count_branches(w, keys, rows))
        return;
    for (slong row = 0; row < rows && pacer_report(&w->pace, work); row++) {
        /* TG follows its G. */
        if (keys[row].observable != OBS_TG || !w->s->request->wanted[OBS_G])
            count = branches && observable_is_response(keys[row].observable) ? w->branch_counts[row]
                                                                             : count_terms(w, keys + row);
        slong sum = count.nonzero - 2 * count.negative, square = sum * sum;
        w->tallies[row].sum += sum;
        w->tallies[row].squares += single ? count.nonzero : square;
        w->tallies[row].cubes += single ? sum : (wide_integer)square * sum;
    }
}

typedef struct {
    tally *tallies;
    const simulation *simulation;
    const row_key *keys;
    slong rows;
    monitor *progress;
    _Atomic slong taken;
} campaign;

static slong next_block(campaign *c)
{
    return c->simulation->rank + c->simulation->ranks * c->taken++;
}

static void run_blocks(void *data, int thread)
{
    campaign *c = data;
    worker w;
    bool ready = worker_init(&w, c->simulation, c->keys, c->rows, c->progress);
    if (!ready)
        monitor_out_of_memory(c->progress);
    for (slong block = 0; ready && monitor_running(c->progress) && (block = next_block(c)) < w.s->blocks;)
        if (start_block(&w, block, c->rows) && (w.continuous || evolve(&w, 0, KEPT_SPINS)))
            measure(&w, c->keys, c->rows);
#pragma omp critical(spinref_simulation_sums)
    for (slong row = 0; ready && row < c->rows; row++) {
        c->tallies[row].sum += w.tallies[row].sum;
        c->tallies[row].squares += w.tallies[row].squares;
        c->tallies[row].cubes += w.tallies[row].cubes;
    }
    worker_clear(&w);
    if (thread != 0)
        flint_cleanup();
}

void simulation_run(tally *tallies, const simulation *s, const row_key *keys, slong rows, monitor *progress)
{
    monitor_begin(progress, (double)s->blocks / s->ranks * simulation_block_work(s, (double)rows));
    threads_run(s->threads, run_blocks, &(campaign){tallies, s, keys, rows, progress, 0});
}
