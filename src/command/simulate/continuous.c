/* A site has one word here. Bit 0 is its spin in the plain history, and each other bit that in a branch: a
   history with the same updates and the same noise, in which some spins were reversed at one time. */
#include "command/simulate/continuous.h"

#include <math.h>
#include <stdlib.h>

#include "command/simulate/graph_fields.h"

enum { BRANCHES = LANES - 1 };

/* Estimated nanoseconds. */
enum { UPDATE_WORK = 15, GRAPH_UPDATE_WORK = 40, COUPLING_WORK = 2, SITE_WORK = 3, RULE_WORK = 400 };

/* A Poisson number is drawn in parts with at most this mean, so that exp(-mean) is far from underflow. */
static const double longest_part = 256;

struct continuous_run {
    const simulation *s;
    const row_key *keys;
    slong rows, length;
    pacer *pace;
    double updates; /* the mean number in a step */

    replica replica;
    uint64_t *spins;
    uint64_t *reversed;     /* by site: the branches that began by reversing it */
    uint64_t *begun;        /* by requested time: the branches that began then */
    random_stream *streams; /* likewise: the stream of the updates, as it then was */
    slong *stretches;       /* likewise */
    slong *slot;            /* by time: its place among the requested ones */
    spin_rule *drawn_rules; /* by site and kind, if the entries are random */
    const spin_rule *rules;
    slong phase; /* of the rules */
};

static slong drawn_rule_count(const simulation *s)
{
    return model_is_random(s->model) ? simulation_length(s) * s->kinds : 0;
}

double continuous_bytes(const simulation *s)
{
    const request *q = s->request;
    return (double)(2 * simulation_length(s) + q->tmax + 1) * sizeof(uint64_t) +
           (double)q->times.count * (2 * sizeof(uint64_t) + sizeof(random_stream)) +
           (double)drawn_rule_count(s) * sizeof(spin_rule);
}

/* The sites are cut into stretches, and a branch reverses the same site of each. */
static slong stretch_count(const simulation *s, slong time)
{
    return s->model->graph ? 1 : FLINT_MAX(simulation_length(s) / simulation_trial_spacing(s, time), 1);
}

static slong branch_count(const simulation *s, slong time)
{
    const bool is_due = simulation_wants_response(s) && time < s->request->tmax;
    return is_due ? (simulation_length(s) - 1) / stretch_count(s, time) + 1 : 0;
}

static double update_work(const model *m)
{
    return m->graph ? GRAPH_UPDATE_WORK + COUPLING_WORK * (double)m->graph->first[m->sites] / (double)m->sites
                    : UPDATE_WORK;
}

/* For one site, apart from its updates. */
static double step_work(const simulation *s)
{
    const bool renews_rules = model_is_random(s->model) && s->model->period > 1;
    return renews_rules && !simulation_keeps_rules(s) ? RULE_WORK : SITE_WORK;
}

static double row_work(const simulation *s)
{
    return SITE_WORK * ((double)simulation_length(s) / (double)simulation_stride(s) + 1);
}

double continuous_work(const simulation *s, double rows)
{
    const request *q = s->request;
    double steps = (double)q->tmax, sweeps = 0;
    slong free_branches = 0;
    for (const slong *time = q->times.values; time < q->times.values + q->times.count; time++) {
        const slong lacking = branch_count(s, *time) - free_branches;
        const slong passes = (lacking + BRANCHES - 1) / BRANCHES;
        free_branches = passes * BRANCHES - lacking;
        steps += (double)passes * (double)(q->tmax - *time);
        sweeps = fmax(sweeps, (double)branch_count(s, *time) / BRANCHES);
    }
    const double step = step_work(s) + fmpq_get_d(s->model->time_step) * update_work(s->model);
    const double replicas = s->packing == PACK_REPLICAS ? LANES : 1;
    return replicas * (steps * step * (double)simulation_length(s) + ceil(sweeps) * rows / 2 * row_work(s));
}

continuous_run *continuous_new(const simulation *s, const row_key *keys, slong rows, pacer *pace)
{
    const integer_set *times = &s->request->times;
    const size_t length = (size_t)simulation_length(s);
    continuous_run *c = malloc(sizeof *c);
    if (!c)
        return NULL;
    *c = (continuous_run){.s = s,
                          .keys = keys,
                          .rows = rows,
                          .length = (slong)length,
                          .pace = pace,
                          .updates = fmpq_get_d(s->model->time_step) * (double)length,
                          .spins = calloc(length, sizeof *c->spins),
                          .reversed = calloc(length, sizeof *c->reversed),
                          .begun = calloc((size_t)times->count, sizeof *c->begun),
                          .streams = calloc((size_t)times->count, sizeof *c->streams),
                          .stretches = calloc((size_t)times->count, sizeof *c->stretches),
                          .slot = calloc((size_t)s->request->tmax + 1, sizeof *c->slot),
                          .drawn_rules = calloc((size_t)drawn_rule_count(s) + 1, sizeof *c->drawn_rules)};
    if (!c->spins || !c->reversed || !c->begun || !c->streams || !c->stretches || !c->slot ||
        !c->drawn_rules) {
        continuous_free(c);
        return NULL;
    }
    for (slong i = 0; i < times->count; i++) {
        c->slot[times->values[i]] = i;
        c->stretches[i] = stretch_count(s, times->values[i]);
    }
    return c;
}

void continuous_free(continuous_run *c)
{
    if (!c)
        return;
    void *blocks[] = {c->spins, c->reversed, c->begun, c->streams, c->stretches, c->slot, c->drawn_rules, c};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
}

/* The updates */

static void set_phase(continuous_run *c, slong time)
{
    const simulation *s = c->s;
    const slong phase = time % s->model->period, *entries = c->replica.entries;
    if (model_is_random(s->model)) {
        for (slong i = 0; phase != c->phase && i < c->length && simulation_goes_on(s, c->pace); i++)
            simulation_rules(c->drawn_rules + i * s->kinds, s, phase, entries[i],
                             entries[i + 1 < c->length ? i + 1 : 0]);
        c->rules = c->drawn_rules;
    } else if (s->rules) {
        c->rules = s->rules + phase * s->model->entries * s->kinds;
    }
    c->phase = phase;
}

static inline uint64_t left_of(const continuous_run *c, slong site)
{
    return c->spins[site ? site - 1 : c->length - 1];
}

static inline uint64_t right_of(const continuous_run *c, slong site)
{
    return c->spins[site + 1 < c->length ? site + 1 : 0];
}

/* The chance of a site's rule of this kind, in one history. */
static inline chance chance_at(const continuous_run *c, slong site, int lane, int kind)
{
    const simulation *s = c->s;
    const int own = s->kinds > 1 && c->spins[site] >> lane & 1;
    if (!s->model->graph) {
        const slong place = c->rules == c->drawn_rules ? site : s->cell > 1 ? site % s->cell : 0;
        return c->rules[place * s->kinds + kind + own]
            .up[(left_of(c, site) >> lane & 1) + 2 * (right_of(c, site) >> lane & 1)];
    }
    const local_field h = graph_field(s, c->spins, site, lane, c->phase);
    if (s->kinds == 1)
        return chance_up(h);
    const own_chances chances = own_chances_of(s, h, own);
    return kind == RULE_NEXT ? chances.up : chances.counted[kind != RULE_COUNTED];
}

static inline uint64_t in_all_histories(bool up)
{
    return -(uint64_t)up;
}

/* The branches in which a spin is not the plain one. */
static inline uint64_t damage(uint64_t spins)
{
    return spins ^ in_all_histories(spins & 1);
}

/* The branches in which an update sees something else. */
static inline uint64_t damage_near(const continuous_run *c, slong site)
{
    const model *m = c->s->model;
    uint64_t near = c->s->kinds > 1 ? damage(c->spins[site]) : 0;
    if (!m->graph)
        return near | damage(left_of(c, site)) | damage(right_of(c, site));
    for (int k = 0; k < model_degree(m, site); k++)
        near |= damage(c->spins[model_neighbour(m, site, k)]);
    return near;
}

static inline void update_site(continuous_run *c, slong site, chance noise)
{
    const bool up = noise < chance_at(c, site, 0, RULE_NEXT);
    uint64_t spins = in_all_histories(up);
    for (uint64_t rest = damage_near(c, site); rest; rest &= rest - 1) {
        const int lane = __builtin_ctzll(rest);
        spins ^= (uint64_t)(up != (noise < chance_at(c, site, lane, RULE_NEXT))) << lane;
    }
    c->spins[site] = spins;
}

/* The waits between updates are -log of uniform numbers, so a part ends when their product is exp(-mean). */
static bool take_step(continuous_run *c, random_stream *shared_stream)
{
    random_stream stream = *shared_stream; /* a copy can stay in registers */
    const slong parts = (slong)ceil(c->updates / longest_part);
    const double mean = c->updates / fmax((double)parts, 1), end = exp(-mean);
    const double work = mean * update_work(c->s->model);
    for (slong part = 0; part < parts && pacer_report(c->pace, work); part++) {
        double product = random_uniform(&stream);
        while (product > end) {
            const slong site = random_below(c->length, &stream);
            update_site(c, site, random_chance(&stream));
            product *= random_uniform(&stream);
        }
    }
    *shared_stream = stream;
    return pacer_report(c->pace, step_work(c->s) * (double)c->length);
}

/* The plain history */

static uint64_t *history_at(const continuous_run *c, slong slot)
{
    return c->replica.history + slot * c->s->words;
}

static void load(continuous_run *c, const uint64_t *block)
{
    for (slong i = 0, lane = c->replica.lane; i < c->length; lane++)
        for (slong word = 0; word < c->s->words; word++, i++) {
            c->spins[i] = in_all_histories(block[word] >> lane & 1);
            c->reversed[i] = 0;
        }
}

static void store(const continuous_run *c, uint64_t *block)
{
    for (slong i = 0, lane = c->replica.lane; i < c->length; lane++)
        for (slong word = 0; word < c->s->words; word++, i++)
            block[word] |= (c->spins[i] & 1) << lane;
}

static bool is_requested(const continuous_run *c, slong time)
{
    return c->s->request->times.values[c->slot[time]] == time;
}

static bool follow_plainly(continuous_run *c, random_stream *stream)
{
    load(c, c->replica.start);
    for (slong t = 0;; t++) {
        if (is_requested(c, t)) {
            store(c, history_at(c, c->slot[t]));
            c->streams[c->slot[t]] = *stream;
        }
        if (t == c->s->request->tmax)
            return true;
        set_phase(c, t);
        if (!take_step(c, stream))
            return false;
    }
}

/* The branches */

/* The next to be run: by the requested time at which it begins, and the site that it takes in a stretch. */
typedef struct {
    slong slot, offset;
} branch;

/* With the probability rho, as a spin of a parallel step counts on average. */
static bool counts(const continuous_run *c, slong site, random_stream *stream)
{
    const chance up = chance_at(c, site, 0, RULE_NEXT);
    const bool first = happens(up, stream);
    return c->s->kinds == 1 ? first != happens(up, stream)
                            : happens(chance_at(c, site, 0, RULE_COUNTED + 2 * first), stream);
}

/* Gives the free lanes to the branches of this time. Returns the lanes that are still free. */
static uint64_t begin_branches(continuous_run *c, branch *next, uint64_t free_lanes, random_stream *stream)
{
    const slong stretches = c->stretches[next->slot], due = (c->length - 1) / stretches + 1;
    for (; free_lanes && next->offset < due; next->offset++, free_lanes &= free_lanes - 1) {
        const uint64_t lane = free_lanes & -free_lanes;
        c->begun[next->slot] |= lane;
        for (slong j = 0; j < stretches; j++) {
            const slong i = j * c->length / stretches + next->offset;
            if (i < (j + 1) * c->length / stretches && counts(c, i, stream)) {
                c->spins[i] ^= lane;
                c->reversed[i] |= lane;
            }
        }
    }
    if (next->offset == due)
        *next = (branch){next->slot + 1, 0};
    return free_lanes;
}

/* A term is sigma(t) sigma(s) if reversing the earlier spin has reversed the later one, and else 0. */
static void add_terms(const continuous_run *c, const row_key *key, term_count *count)
{
    const simulation *s = c->s;
    const uint64_t branches = c->begun[c->slot[key->s]], *earlier = history_at(c, c->slot[key->s]);
    const site_range words = simulation_words(s, key->r);
    const slong shift = key->r ? wrap(key->r, c->length) : 0, stride = simulation_stride(s);
    for (slong first = 0, lane = c->replica.lane; first < c->length; first += s->words, lane++) {
        const uint64_t measured = s->measured >> lane & 1 ? branches : 0;
        for (slong word = FLINT_MAX(key->site, words.first); word < words.first + words.count;
             word += stride) {
            const slong i = first + word, j = i + shift - (i + shift < c->length ? 0 : c->length);
            const bool is_reversed = damage(c->spins[j]) & c->reversed[i] & measured;
            count->nonzero += is_reversed;
            count->negative += is_reversed & (bool)((c->spins[j] ^ earlier[word] >> lane) & 1);
        }
    }
}

/* Moves `row` past the rows up to this time. Where a row of TG follows its G, only that is counted. */
static bool count_responses(const continuous_run *c, slong *row, slong time)
{
    const observable response = c->s->request->wanted[OBS_G] ? OBS_G : OBS_TG;
    slong counted = 0;
    for (; *row < c->rows && c->keys[*row].t <= time; ++*row) {
        const row_key *key = c->keys + *row;
        if (key->observable == response && c->begun[c->slot[key->s]]) {
            add_terms(c, key, c->replica.responses + *row);
            counted++;
        }
    }
    return pacer_report(c->pace, (double)counted * row_work(c->s));
}

/* Repeats the plain history, with as many branches as a word holds. */
static bool follow_branches(continuous_run *c, branch *next, random_stream *trials)
{
    const request *q = c->s->request;
    random_stream updates = c->streams[next->slot];
    uint64_t free_lanes = ~(uint64_t)1;
    load(c, history_at(c, next->slot));
    for (slong i = 0; i < q->times.count; i++)
        c->begun[i] = 0;
    for (slong t = q->times.values[next->slot], row = 0; t < q->tmax; t++) {
        set_phase(c, t);
        if (q->times.values[next->slot] == t)
            free_lanes = begin_branches(c, next, free_lanes, trials);
        if (!take_step(c, &updates) || !count_responses(c, &row, t + 1))
            return false;
    }
    return true;
}

bool continuous_follow(continuous_run *c, const replica *r, random_stream *updates, random_stream *trials)
{
    c->replica = *r;
    c->phase = -1;
    bool goes_on = follow_plainly(c, updates);
    branch next = {0, 0};
    while (goes_on && simulation_wants_response(c->s) && next.slot + 1 < c->s->request->times.count)
        goes_on = follow_branches(c, &next, trials);
    return goes_on;
}
