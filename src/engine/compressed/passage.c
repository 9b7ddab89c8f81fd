/* Site 0 is the old sender, sites 1 to depth are passed, and site depth + 1 receives. Bit j of `spins` is the
   latest spin of site j; those below `depth` are hidden. Stages are laid out forward in time, and turned
   round in half 1.

   First the old message moves, and replaces a hidden spin. Then the zigzag moves, with the update of a site.
   If the two move by the same spin, that is one stage. */
#include "engine/compressed/passage.h"

#include <stdlib.h>
#include <string.h>

bool passage_init(passage *p, const chain *c, crossing leaving, int depth, const zigzag *shape, mark source,
                  const message *old)
{
    const slong cases = c->table->cases_per_site;
    *p = (passage){*shape, source, depth, chain_norm_weight(c, leaving), NULL, 0};
    p->draws = calloc((size_t)(depth == 2 ? c->draws * c->draws : c->draws), sizeof *p->draws);
    const site_case *lasts = chain_cases(c, leaving.sender, leaving.direction);
    const site_case *firsts = chain_cases(c, leaving.sender - leaving.direction, leaving.direction);
    for (const site_case *last = lasts; p->draws && last < lasts + cases; last++) {
        if (last->far_class != leaving.class)
            continue;
        if (depth == 1)
            p->draws[p->draw_count++] = (draw){{last}, old + last->near_class};
        for (const site_case *first = firsts; depth == 2 && first < firsts + cases; first++)
            if (first->far_class == last->near_class)
                p->draws[p->draw_count++] = (draw){{first, last}, old + first->near_class};
    }
    return p->draws;
}

void passage_clear(passage *p)
{
    free(p->draws);
}

static bool site_moves(const passage *p, int site, instant at)
{
    return sender_moves(&p->shape, at) == ((p->depth - site) % 2 == 0);
}

/* Of the sites `first` and first + 1, the one that moves. */
static int mover(const passage *p, int first, instant at)
{
    return first + !site_moves(p, first, at);
}

static int bit(int spins, int site)
{
    return spins >> site & 1;
}

/* The label of the sites `first` and first + 1 after `elapsed` times. */
static int label_of(const passage *p, int spins, int first, int half, int elapsed)
{
    const int next = mover(p, first, (instant){half, elapsed});
    return 2 * bit(spins, next) + bit(spins, 2 * first + 1 - next);
}

static int spins_of(const passage *p, int label, int half, int elapsed)
{
    const int next = mover(p, p->depth, (instant){half, elapsed});
    return (label >> 1 & 1) << next | (label & 1) << (2 * p->depth + 1 - next);
}

static bool old_is_marked(const passage *p)
{
    return p->mark.kind && p->mark.distance >= p->depth;
}

static bool has_kind(const passage *p, int kind, instant at)
{
    if (kind != AT_MARK)
        return kind == BEFORE_MARK || p->mark.kind;
    return p->mark.kind && p->mark.half == at.half && site_moves(p, p->depth - p->mark.distance, at) &&
           (at.time || p->mark.kind == SPIN_MARK);
}

/* Where the indices of one draw lie, by hidden spins. */
typedef struct {
    slong offset[1 << MOST_DEPTH], size[1 << MOST_DEPTH], total;
} layout;

/* The zigzag has moved `elapsed` times, and the old message `old_elapsed` times. The two values of the hidden
   spin that moves at the zigzag's next time lie side by side. */
static layout lay_out(const passage *p, const draw *d, int half, int elapsed, int old_elapsed, int label)
{
    const bool swapped = p->depth == 2 && mover(p, 0, (instant){half, elapsed}) == 1;
    const int sector = old_is_marked(p) ? label / 4 : 0, seen = spins_of(p, label, half, elapsed);
    layout l = {.total = 0};
    for (int i = 0; spins_can_be(label % 4, elapsed) && i < 1 << p->depth; i++) {
        const int hidden = swapped ? (i >> 1 | (i & 1) << 1) : i;
        l.offset[hidden] = l.total;
        l.size[hidden] = message_rank(d->old, half, old_elapsed,
                                      4 * sector + label_of(p, seen | hidden, 0, half, old_elapsed));
        l.total += l.size[hidden];
    }
    return l;
}

slong passage_ends(const passage *p, int label, bool last, slong *draws)
{
    const int half = !last, elapsed = p->shape.length[half];
    slong count = 0;
    for (slong i = 0; i < p->draw_count && (label < 4 || p->mark.kind); i++)
        for (slong n = lay_out(p, p->draws + i, half, elapsed, elapsed, label).total; n > 0; n--, count++)
            if (draws)
                draws[count] = i;
    return count;
}

/* The probability that the passed sites add at this time, once `spins` has moved. */
static twofold site_factor(const passage *p, const draw *d, instant at, int spins, int kind)
{
    const int marked = kind == AT_MARK && !old_is_marked(p) ? p->depth - p->mark.distance : 0;
    twofold factor = twofold_exactly(1);
    for (int j = 1; j <= p->depth; j++) {
        const site_case *s = d->sites[j - 1];
        const int near = bit(spins, j - 1), far = bit(spins, j + 1);
        if (at.time == 0 && !site_moves(p, j, at))
            factor = s->start[near][far];
        if (at.time > 0 && site_moves(p, j, at))
            factor = (j == marked && p->mark.kind == RESPONSE_MARK
                          ? rule_at(s, at.time)->response
                          : rule_at(s, at.time)->update)[bit(spins, j)][near][far];
    }
    const bool negative = marked && p->mark.kind == SPIN_MARK && bit(spins, marked);
    return negative ? (twofold){-factor.high, -factor.low, factor.size} : factor;
}

typedef struct {
    const passage *passage;
    const message *beside;
    instant at;
    stage_block *next_block;
    double *next_entry;

    /* Of the link being built. */
    stage *stage;
    stage_link *link;
    slong early, late; /* its size so far on either side */
} builder;

static void begin_link(builder *b, stage *s, int early_label, int late_label, double weight)
{
    const bool turned = b->at.half;
    b->stage = s;
    b->link = s->links + s->count++;
    *b->link = (stage_link){
        turned ? late_label : early_label, turned ? early_label : late_label, weight, b->next_block, 0, 0, 0};
    b->early = b->late = 0;
}

static void add_block(builder *b, slong early, slong early_size, slong late, slong late_size,
                      const double *entries, twofold factor)
{
    if (!early_size || !late_size)
        return;
    early += b->early;
    late += b->late;
    *b->next_block++ = b->at.half ? (stage_block){late, late_size, early, early_size, entries, factor}
                                  : (stage_block){early, early_size, late, late_size, entries, factor};
    b->link->count++;
}

/* Ends the blocks of one draw, or of the message beside. */
static void advance(builder *b, slong early, slong late)
{
    const bool turned = b->at.half;
    b->early += early;
    b->late += late;
    b->stage->rows[b->link->from] = turned ? b->late : b->early;
    b->stage->columns[b->link->to] = turned ? b->early : b->late;
    b->stage->band = FLINT_MAX(b->stage->band, turned ? early : late);
}

static message_block old_block(const builder *b, const draw *d, int kind, int spins, int moved)
{
    const int label = label_of(b->passage, spins, 0, b->at.half, b->at.time);
    return message_block_at(d->old, b->at,
                            8 * (old_is_marked(b->passage) ? kind : BEFORE_MARK) + 2 * label + moved);
}

/* The four old blocks in which the hidden spin `site` changes, as one matrix. */
static void add_old_blocks(builder *b, const draw *d, int kind, int seen, int hidden, int site,
                           const layout *early, const layout *late)
{
    const bool turned = b->at.half;
    const int other = hidden | 1 << site;
    const slong early_size = early->size[hidden] + early->size[other],
                late_size = late->size[hidden] + late->size[other];
    const slong stride = turned ? early_size : late_size;
    double *entries = b->next_entry;
    b->next_entry += early_size * late_size;
    memset(entries, 0, (size_t)(early_size * late_size) * sizeof *entries);
    for (int i = 0; early_size && late_size && i < 4; i++) {
        const message_block old = old_block(b, d, kind, seen | (i & 2 ? other : hidden), i & 1);
        const slong before = i & 2 ? early->size[hidden] : 0, after = i & 1 ? late->size[hidden] : 0;
        double *corner = entries + (turned ? after * stride + before : before * stride + after);
        for (slong row = 0; old.entries && row < old.rows; row++)
            memcpy(corner + row * stride, old.entries + row * old.columns,
                   (size_t)old.columns * sizeof *corner);
    }
    add_block(b, early->offset[hidden], early_size, late->offset[hidden], late_size, entries,
              twofold_exactly(1));
}

/* Patterns whose kinds give the same `middle_kind` share their links of the old message. */
static int middle_kind(const builder *b, int kind)
{
    return old_is_marked(b->passage)                ? kind
           : sector_beside(kind, b->at.half, false) ? AFTER_MARK
                                                    : BEFORE_MARK;
}

static void link_old_message(builder *b, stage *s, int kind, int spins)
{
    const passage *p = b->passage;
    const int half = b->at.half, time = b->at.time, site = mover(p, 0, b->at);
    const int label = 4 * sector_beside(kind, half, false) + spins;
    begin_link(b, s, label, 4 * kind + spins, 1);
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        const layout early = lay_out(p, d, half, time, time, label);
        const layout late = lay_out(p, d, half, time, time + 1, 4 * sector_beside(kind, half, true) + spins);
        for (int hidden = 0; hidden < 1 << p->depth; hidden++)
            if (!bit(hidden, site))
                add_old_blocks(b, d, kind, spins_of(p, spins, half, time), hidden, site, &early, &late);
        advance(b, early.total, late.total);
    }
    const slong rank = b->beside ? message_rank(b->beside, half, time, label) : 0;
    add_block(b, 0, rank, 0, rank, NULL, twofold_exactly(1));
    advance(b, rank, rank);
}

static void link_zigzag(builder *b, stage *s, int pattern, bool alone)
{
    const passage *p = b->passage;
    const int half = b->at.half, time = b->at.time, kind = pattern / 8, spins = pattern >> 1 & 3;
    const int early_label = pattern_label(pattern, half, half),
              late_label = pattern_label(pattern, half, !half);
    const int before = spins_of(p, spins, half, time), after = spins_of(p, pattern & 3, half, time + 1);
    begin_link(b, s, alone ? early_label : 4 * middle_kind(b, kind) + spins, late_label,
               norm_factor(&p->weight, &p->shape, b->at, pattern));
    b->link->pattern = pattern;
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        const layout early = alone ? lay_out(p, d, half, time, time, early_label)
                                   : lay_out(p, d, half, time, time + 1, late_label / 4 * 4 + spins);
        const layout late = lay_out(p, d, half, time + 1, time + 1, late_label);
        for (int hidden = 0; hidden < 1 << p->depth; hidden++) {
            const double *entries =
                alone ? old_block(b, d, kind, before | hidden, pattern & 1).entries : NULL;
            if (entries || !alone)
                add_block(b, early.offset[hidden], early.size[hidden], late.offset[hidden], late.size[hidden],
                          entries, site_factor(p, d, b->at, after | hidden, kind));
        }
        advance(b, early.total, late.total);
    }
    if (!b->beside)
        return;
    const message_block own = message_block_at(b->beside, b->at, pattern);
    const slong early = half ? own.columns : own.rows, late = half ? own.rows : own.columns;
    if (own.entries)
        add_block(b, 0, early, 0, late, own.entries, twofold_exactly(1));
    advance(b, early, late);
}

static bool make_room(step *s, const passage *p, instant at)
{
    size_t entries = 0, blocks = (PATTERNS + STAGE_LABELS) * (((size_t)p->draw_count << p->depth) + 1);
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        int most = 0;
        for (int i = 0; i < 2 * LABELS; i++)
            most = FLINT_MAX(most, message_rank(d->old, at.half, at.time + i % 2, i / 2));
        entries +=
            (size_t)(p->mark.kind ? STAGE_LABELS : 4) * (size_t)p->depth * 4 * (size_t)most * (size_t)most;
    }
    if (blocks > s->block_room || entries > s->entry_room) {
        step_clear(s);
        s->blocks = malloc(blocks * sizeof *s->blocks);
        s->entries = malloc((entries + 1) * sizeof *s->entries);
        s->block_room = blocks;
        s->entry_room = entries;
    }
    return s->blocks && s->entries;
}

bool step_build(step *s, const passage *p, int position, const message *beside)
{
    const instant at = zigzag_instant(&p->shape, position);
    if (!make_room(s, p, at))
        return false;
    const bool alone = mover(p, 0, at) == p->depth;
    builder b = {.passage = p, .beside = beside, .at = at, .next_block = s->blocks, .next_entry = s->entries};
    memset(s->stages, 0, sizeof s->stages);
    s->count = alone ? 1 : 2;
    s->moving = !alone && !at.half;
    stage *moving = s->stages + s->moving, *old = s->stages + !s->moving;
    int first_link[KINDS] = {0};
    for (int kind = 0; !alone && kind < KINDS; kind++) {
        first_link[kind] = old->count;
        for (int spins = 0; has_kind(p, kind, at) && middle_kind(&b, kind) == kind && spins < 4; spins++)
            link_old_message(&b, old, kind, spins);
    }
    for (int pattern = 0; pattern < PATTERNS; pattern++)
        if (has_kind(p, pattern / 8, at) && spins_can_be(pattern >> 1 & 3, at.time)) {
            link_zigzag(&b, moving, pattern, alone);
            b.link->partner = first_link[middle_kind(&b, pattern / 8)] + (pattern >> 1 & 3);
        }
    return true;
}

void step_clear(step *s)
{
    free(s->blocks);
    free(s->entries);
    *s = (step){.count = 0};
}
