/* Runs blocks: draws their disorder and start, updates their spins, and counts. */
#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "command/simulate/gibbs.h"
#include "command/simulate/rule.h"

/* Estimated nanoseconds. */
enum { START_WORK = 10 * LANES, UPDATE_WORK = 2 * LANES, COUNT_WORK = 4, WORK_BETWEEN_REPORTS = 1 << 20 };

/* What is kept of a time s. For the response each spin at s + 1 is drawn twice from the same field, and TG /
   2 is the mean of sigma(t) times the first draw, counted where the two differ. */
enum { KEPT_SPINS, KEPT_NEXT, KEPT_DIFFERS, KEPT_COUNT };

/* One thread's memory. */
typedef struct {
    const simulation *s;
    monitor *progress;
    double unreported;
    random_stream stream, second_draws;
    uint64_t *now, *next;
    uint64_t *kept;   /* by requested time, then by kind */
    slong *slot;      /* by time: its place among the requested ones */
    slong *entries;   /* of one replica */
    bool *up;         /* its start */
    spin_rule *rules; /* by word and bit, if they are random */
    spin_rule *scratch;
    tally *tallies;
} worker;

static slong kinds_kept(const simulation *s)
{
    return simulation_wants_response(s) ? KEPT_COUNT : 1;
}

static slong random_rules(const simulation *s)
{
    return model_is_random(s->model) ? LANES * s->words : 0;
}

double simulation_thread_bytes(const simulation *s, double rows)
{
    const request *q = s->request;
    return (double)(s->words * (2 + q->times.count * kinds_kept(s)) + q->tmax + 1) * sizeof(uint64_t) +
           (double)simulation_length(s) * (sizeof(slong) + sizeof(bool)) +
           (double)(random_rules(s) + gibbs_scratch_length(s)) * sizeof(spin_rule) + rows * sizeof(tally);
}

static double start_work(const simulation *s)
{
    return START_WORK * (double)s->words + gibbs_block_work(s);
}

static double row_work(const simulation *s)
{
    return COUNT_WORK * ((double)s->words / (double)simulation_stride(s) + 1);
}

double simulation_block_work(const simulation *s, double rows)
{
    return start_work(s) + UPDATE_WORK * (double)(s->words * s->request->tmax) + rows * row_work(s);
}

static bool worker_init(worker *w, const simulation *s, slong rows, monitor *progress)
{
    const integer_set *times = &s->request->times;
    size_t words = (size_t)s->words, length = (size_t)simulation_length(s);
    *w = (worker){.s = s,
                  .progress = progress,
                  .now = calloc(words, sizeof *w->now),
                  .next = calloc(words, sizeof *w->next),
                  .kept = calloc(words * (size_t)(times->count * kinds_kept(s)), sizeof *w->kept),
                  .slot = calloc((size_t)s->request->tmax + 1, sizeof *w->slot),
                  .entries = calloc(length, sizeof *w->entries),
                  .up = calloc(length, sizeof *w->up),
                  .rules = calloc((size_t)random_rules(s) + 1, sizeof *w->rules),
                  .scratch = calloc((size_t)gibbs_scratch_length(s) + 1, sizeof *w->scratch),
                  .tallies = calloc((size_t)rows, sizeof *w->tallies)};
    for (slong i = 0; w->slot && i < times->count; i++)
        w->slot[times->values[i]] = i;
    return w->now && w->next && w->kept && w->slot && w->entries && w->up && w->rules && w->scratch &&
           w->tallies;
}

static void worker_clear(worker *w)
{
    void *blocks[] = {w->now, w->next, w->kept, w->slot, w->entries, w->up, w->rules, w->scratch, w->tallies};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
}

/* Returns false once the job must stop. */
static bool report(worker *w, double work)
{
    w->unreported += work;
    if (w->unreported < WORK_BETWEEN_REPORTS)
        return true;
    work = w->unreported;
    w->unreported = 0;
    return monitor_advance(w->progress, work);
}

/* Starting one vast replica takes seconds, and is reported only when it is done. */
static bool goes_on_in_long_ring(const worker *w)
{
    return w->s->words < WORK_BETWEEN_REPORTS / UPDATE_WORK || monitor_advance(w->progress, 0);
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
    bool random = model_is_random(s->model);
    for (slong i = 0; random && i < length; i++)
        w->entries[i] = simulation_draw_entry(s, &w->stream);
    if (s->gibbs)
        gibbs_draw(w->up, s, w->entries, w->scratch, &w->stream);
    for (slong i = 0; i < length && goes_on_in_long_ring(w); lane++)
        for (slong word = 0, entry = 0; word < s->words; word++, i++) {
            bool up = s->gibbs ? w->up[i] : happens(s->starts_up[entry], &w->stream);
            w->now[word] |= (uint64_t)up << lane;
            entry = entry + 1 < s->cell ? entry + 1 : 0;
            if (random)
                w->rules[word * LANES + lane] =
                    simulation_rule(s, w->entries[i], w->entries[i + 1 < length ? i + 1 : 0]);
        }
}

static bool start_block(worker *w, slong block)
{
    const simulation *s = w->s;
    w->stream = random_stream_of(s->seed, 2 * (uint64_t)block);
    w->second_draws = random_stream_of(s->seed, 2 * (uint64_t)block + 1);
    memset(w->now, 0, (size_t)s->words * sizeof *w->now);
    slong replicas = s->packing == PACK_REPLICAS ? LANES : 1;
    for (slong lane = 0; lane < replicas; lane++) {
        start_replica(w, lane);
        if (!report(w, start_work(s) / (double)replicas))
            return false;
    }
    return true;
}

/* The spins that lie `laps` times the length of the array further along than those of `word`. */
static uint64_t lapped(const simulation *s, uint64_t word, slong laps)
{
    return s->packing == PACK_SITES ? rotate_left(word, -(uint64_t)laps) : word;
}

static void update(uint64_t *next, const worker *w, random_stream *shared_stream)
{
    const simulation *s = w->s;
    random_stream stream = *shared_stream; /* a copy can stay in registers */
    slong last = s->words - 1, stride = model_is_random(s->model);
    for (slong i = 0; i <= last; i++) {
        uint64_t left = i > 0 ? w->now[i - 1] : lapped(s, w->now[last], -1);
        uint64_t right = i < last ? w->now[i + 1] : lapped(s, w->now[0], 1);
        const spin_rule *rules = stride ? w->rules + i * LANES : s->rules + i % s->cell;
        uint64_t word = 0;
        for (slong lane = 0; lane < LANES; lane++, left >>= 1, right >>= 1)
            word |= (uint64_t)happens(rules[lane * stride].up[(left & 1) + 2 * (right & 1)], &stream) << lane;
        next[i] = word;
    }
    *shared_stream = stream;
}

static bool evolve(worker *w)
{
    const simulation *s = w->s;
    size_t bytes = (size_t)s->words * sizeof *w->now;
    for (slong t = 0;; t++) {
        bool requested = s->request->times.values[w->slot[t]] == t;
        if (requested)
            memcpy(kept(w, t, KEPT_SPINS), w->now, bytes);
        if (t == s->request->tmax)
            return true;
        update(w->next, w, &w->stream);
        if (requested && simulation_wants_response(s)) {
            uint64_t *differs = kept(w, t, KEPT_DIFFERS);
            memcpy(kept(w, t, KEPT_NEXT), w->next, bytes);
            update(differs, w, &w->second_draws);
            for (slong i = 0; i < s->words; i++)
                differs[i] ^= w->next[i];
        }
        uint64_t *old = w->now;
        w->now = w->next;
        w->next = old;
        if (!report(w, UPDATE_WORK * (double)s->words))
            return false;
    }
}

/* A row's terms in one block. */
typedef struct {
    slong nonzero, negative;
} term_count;

static term_count count_terms(const worker *w, const row_key *key)
{
    const simulation *s = w->s;
    bool is_pair = key->observable != OBS_M, is_response = is_pair && key->observable != OBS_C;
    const uint64_t *later = kept(w, key->t, KEPT_SPINS);
    const uint64_t *earlier = kept(w, key->s, is_response ? KEPT_NEXT : KEPT_SPINS);
    const uint64_t *differs = is_response ? kept(w, key->s, KEPT_DIFFERS) : NULL;
    slong shift = key->r ? wrap(key->r, s->words) : 0, laps = key->r ? (key->r - shift) / s->words : 0;
    term_count count = {0, 0};
    const site_range words = simulation_words(s, key->r);
    const slong stride = simulation_stride(s);
    for (slong i = FLINT_MAX(key->site, words.first); i < words.first + words.count; i += stride) {
        bool wraps = i + shift >= s->words;
        uint64_t partner = lapped(s, later[i + shift - (wraps ? s->words : 0)], laps + wraps);
        uint64_t counted = differs ? differs[i] & s->measured : s->measured;
        count.nonzero += __builtin_popcountll(counted);
        count.negative += __builtin_popcountll(counted & (partner ^ (is_pair ? earlier[i] : UINT64_MAX)));
    }
    return count;
}

static void measure(worker *w, const row_key *keys, slong rows)
{
    bool single = simulation_has_single_terms(w->s);
    double work = row_work(w->s);
    term_count count = {0, 0};
    for (slong row = 0; row < rows && report(w, work); row++) {
        /* TG follows its G. */
        if (keys[row].observable != OBS_TG || !w->s->request->wanted[OBS_G])
            count = count_terms(w, keys + row);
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
    _Atomic slong next_block;
} campaign;

static void run_blocks(void *data, int thread)
{
    campaign *c = data;
    worker w;
    bool ready = worker_init(&w, c->simulation, c->rows, c->progress);
    if (!ready)
        monitor_out_of_memory(c->progress);
    for (slong block = 0; ready && monitor_running(c->progress) && (block = c->next_block++) < w.s->blocks;)
        if (start_block(&w, block) && evolve(&w))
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
    monitor_begin(progress, (double)s->blocks * simulation_block_work(s, (double)rows));
    threads_run(s->threads, run_blocks, &(campaign){tallies, s, keys, rows, progress, 0});
}
