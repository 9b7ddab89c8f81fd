/* Three sites take part: the old sender, whose spin is hidden, the site that is passed, and the receiver.
   Stages are laid out forward in time, and turned round in half 1.

   One stage moves the old message, which replaces the hidden spin. The other moves the zigzag, with the
   update of the site. An update sees the hidden spin before it is replaced, and the start sees it afterwards;
   that sets their order. If the passed site moves alone, the two are one stage. */
#include "engine/compressed/passage.h"

#include <stdlib.h>
#include <string.h>

bool passage_init(passage *p, const chain *c, crossing leaving, const zigzag *shape, mark source,
                  const message *old)
{
    *p = (passage){*shape, source, chain_norm_weight(c, leaving), calloc((size_t)c->draws, sizeof *p->draws),
                   0};
    const site_case *cases = chain_cases(c, leaving.sender, leaving.direction);
    for (const site_case *s = cases; p->draws && s < cases + c->table->cases_per_site; s++)
        if (s->far_class == leaving.class)
            p->draws[p->draw_count++] = (draw){s, old + s->near_class};
    return p->draws;
}

void passage_clear(passage *p)
{
    free(p->draws);
}

static bool old_is_marked(const passage *p)
{
    return p->mark.kind && p->mark.distance > 0;
}

static bool has_kind(const passage *p, int kind, instant at)
{
    if (kind != AT_MARK)
        return kind == BEFORE_MARK || p->mark.kind;
    return p->mark.kind && p->mark.half == at.half && site_moves(&p->shape, p->mark.distance, at) &&
           (at.time || p->mark.kind == SPIN_MARK);
}

static int old_label(const passage *p, instant next, int hidden, int own)
{
    const zigzag old = zigzag_turned(p->shape);
    return label_of(&old, next, hidden, own);
}

/* The sizes of one draw's indices, by the hidden spin. */
typedef struct {
    slong size[2], total;
} layout;

/* Just before the old message's time `next`, where the passed site has the spin `own`. */
static layout lay_out(const passage *p, const draw *d, instant next, int sector, int own)
{
    layout l = {.total = 0};
    for (int hidden = 0; hidden < 2; hidden++) {
        l.size[hidden] = message_rank(d->old, next.half, next.time,
                                      (old_is_marked(p) ? 4 * sector : 0) + old_label(p, next, hidden, own));
        l.total += l.size[hidden];
    }
    return l;
}

/* The same for a label of the new message. */
static layout lay_out_label(const passage *p, const draw *d, instant next, int label)
{
    return spins_can_be(&p->shape, label % 4, next.time)
               ? lay_out(p, d, next, label / 4, spin_in_label(&p->shape, next, label, 0))
               : (layout){.total = 0};
}

slong passage_ends(const passage *p, int label, bool last, slong *draws)
{
    const instant end = {!last, p->shape.length[!last]};
    slong count = 0;
    for (slong i = 0; i < p->draw_count && (label < 4 || p->mark.kind); i++)
        for (slong n = lay_out_label(p, p->draws + i, end, label).total; n > 0; n--, count++)
            if (draws)
                draws[count] = i;
    return count;
}

/* The probability that the passed site adds in a pattern. */
static twofold site_factor(const passage *p, const site_case *s, instant at, int pattern, int hidden)
{
    const zigzag *z = &p->shape;
    const mark_kind marked = pattern / SPINS == AT_MARK && !old_is_marked(p) ? p->mark.kind : NO_MARK;
    const int earlier = earlier_label(z, pattern), spin = spin_in_label(z, instant_after(at), pattern, 0);
    twofold factor = twofold_exactly(1);
    if (at.time == 0 && site_moves(z, 1, at))
        factor = s->start[hidden][spin][spin_in_label(z, instant_after(at), pattern, 1)];
    if (at.time > 0 && sender_moves(z, at))
        factor = (marked == RESPONSE_MARK ? rule_at(s, at.time)->response
                                          : rule_at(s, at.time)->update)[spin][hidden][spin_in_label(
            z, at, earlier, 0)][spin_in_label(z, at, earlier, 1)];
    return marked == SPIN_MARK && spin ? (twofold){-factor.high, -factor.low, factor.size} : factor;
}

typedef enum { ONE_STAGE, OLD_MESSAGE_FIRST, ZIGZAG_FIRST } stage_order;

typedef struct {
    const passage *passage;
    const message *beside;
    instant at;
    stage_order order;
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

/* The block in which the passed site moves as in the pattern, and the hidden spin from `before` to `after`.
 */
static message_block old_block(const builder *b, const draw *d, int pattern, int before, int after)
{
    const passage *p = b->passage;
    const zigzag *z = &p->shape;
    const instant next = instant_after(b->at);
    const int earlier = old_label(p, b->at, before, spin_in_label(z, b->at, earlier_label(z, pattern), 0)),
              later = old_label(p, next, after, spin_in_label(z, next, pattern, 0));
    return message_block_at(d->old, b->at,
                            SPINS * (old_is_marked(p) ? pattern / SPINS : BEFORE_MARK) +
                                pattern_of(z, earlier, later));
}

/* The four old blocks in which the hidden spin changes, as one matrix. */
static void add_old_blocks(builder *b, const draw *d, int pattern, const layout *early, const layout *late)
{
    const bool turned = b->at.half;
    const slong stride = turned ? early->total : late->total;
    double *entries = b->next_entry;
    b->next_entry += early->total * late->total;
    memset(entries, 0, (size_t)(early->total * late->total) * sizeof *entries);
    for (int i = 0; early->total && late->total && i < 4; i++) {
        const message_block old = old_block(b, d, pattern, i / 2, i % 2);
        const slong before = i / 2 ? early->size[0] : 0, after = i % 2 ? late->size[0] : 0;
        double *corner = entries + (turned ? after * stride + before : before * stride + after);
        for (slong row = 0; old.entries && row < old.rows; row++)
            memcpy(corner + row * stride, old.entries + row * old.columns,
                   (size_t)old.columns * sizeof *corner);
    }
    add_block(b, 0, early->total, 0, late->total, entries, twofold_exactly(1));
}

static int label_beside(const builder *b, int pattern, bool later)
{
    return pattern_label(&b->passage->shape, pattern, b->at.half, later != (b->at.half == 1));
}

/* The label between the two stages. Patterns that have the same one share their link of the old message. */
static int middle_label(const builder *b, int pattern)
{
    const zigzag *z = &b->passage->shape;
    const bool later = b->order == ZIGZAG_FIRST;
    const int kind = old_is_marked(b->passage)             ? pattern / SPINS
                     : label_beside(b, pattern, later) / 4 ? AFTER_MARK
                                                           : BEFORE_MARK;
    const int earlier = earlier_label(z, pattern);
    return 8 * kind + (later ? earlier / 2 * 4 + pattern % 4 : z->together ? pattern / 2 % 2 : earlier);
}

/* The indices of a draw between the two stages. */
static layout lay_out_middle(const builder *b, const draw *d, int pattern)
{
    return b->order == ZIGZAG_FIRST
               ? lay_out_label(b->passage, d, b->at, label_beside(b, pattern, false))
               : lay_out_label(b->passage, d, instant_after(b->at), label_beside(b, pattern, true));
}

static void link_old_message(builder *b, stage *s, int pattern)
{
    const passage *p = b->passage;
    const bool later = b->order == ZIGZAG_FIRST;
    const int outer = label_beside(b, pattern, later), middle = middle_label(b, pattern);
    const instant next = later ? instant_after(b->at) : b->at;
    begin_link(b, s, later ? middle : outer, later ? outer : middle, 1);
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        const layout outside = lay_out_label(p, d, next, outer), inside = lay_out_middle(b, d, pattern);
        const layout *early = later ? &inside : &outside, *late = later ? &outside : &inside;
        add_old_blocks(b, d, pattern, early, late);
        advance(b, early->total, late->total);
    }
    const slong rank = b->beside ? message_rank(b->beside, next.half, next.time, outer) : 0;
    add_block(b, 0, rank, 0, rank, NULL, twofold_exactly(1));
    advance(b, rank, rank);
}

static void link_zigzag(builder *b, stage *s, int pattern)
{
    const passage *p = b->passage;
    const bool alone = b->order == ONE_STAGE;
    const int earlier = label_beside(b, pattern, false), later = label_beside(b, pattern, true);
    begin_link(b, s, b->order == OLD_MESSAGE_FIRST ? middle_label(b, pattern) : earlier,
               b->order == ZIGZAG_FIRST ? middle_label(b, pattern) : later,
               norm_factor(&p->weight, &p->shape, b->at, pattern));
    b->link->pattern = pattern;
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        const layout late = lay_out_middle(b, d, pattern),
                     early = alone ? lay_out_label(p, d, b->at, earlier) : late;
        for (int hidden = 0; hidden < 2; hidden++) {
            const double *entries = alone ? old_block(b, d, pattern, hidden, hidden).entries : NULL;
            if (entries || !alone)
                add_block(b, hidden * early.size[0], early.size[hidden], hidden * late.size[0],
                          late.size[hidden], entries, site_factor(p, d->site, b->at, pattern, hidden));
        }
        advance(b, early.total, late.total);
    }
    if (!b->beside)
        return;
    const message_block own = message_block_at(b->beside, b->at, pattern);
    const slong early = b->at.half ? own.columns : own.rows, late = b->at.half ? own.rows : own.columns;
    if (own.entries)
        add_block(b, 0, early, 0, late, own.entries, twofold_exactly(1));
    advance(b, early, late);
}

static bool make_room(step *s, const passage *p, instant at)
{
    size_t entries = 0, blocks = (PATTERNS + STAGE_LABELS) * (2 * (size_t)p->draw_count + 1);
    for (const draw *d = p->draws; d < p->draws + p->draw_count; d++) {
        int most = 0;
        for (int i = 0; i < 2 * LABELS; i++)
            most = FLINT_MAX(most, message_rank(d->old, at.half, at.time + i % 2, i / 2));
        entries += (size_t)((p->mark.kind ? KINDS : 1) * spin_patterns(&p->shape) / 2) * 4 * (size_t)most *
                   (size_t)most;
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
    const zigzag *z = &p->shape;
    const stage_order order = !site_moves(z, 1, at)    ? ONE_STAGE
                              : z->together && at.time ? ZIGZAG_FIRST
                                                       : OLD_MESSAGE_FIRST;
    builder b = {.passage = p,
                 .beside = beside,
                 .at = at,
                 .order = order,
                 .next_block = s->blocks,
                 .next_entry = s->entries};
    memset(s->stages, 0, sizeof s->stages);
    s->count = order == ONE_STAGE ? 1 : 2;
    s->moving = order == OLD_MESSAGE_FIRST && !at.half;
    stage *moving = s->stages + s->moving, *old = s->stages + !s->moving;
    int links[STAGE_LABELS] = {0}; /* of the old message, counted from 1 */
    for (int pattern = 0; pattern < PATTERNS; pattern++) {
        if (pattern % SPINS >= spin_patterns(z) || !has_kind(p, pattern / SPINS, at) ||
            !spins_can_be(z, earlier_label(z, pattern), at.time))
            continue;
        int *partner = links + middle_label(&b, pattern);
        if (order != ONE_STAGE && !*partner) {
            link_old_message(&b, old, pattern);
            *partner = old->count;
        }
        link_zigzag(&b, moving, pattern);
        b.link->partner = *partner - 1;
    }
    return true;
}

void step_clear(step *s)
{
    free(s->blocks);
    free(s->entries);
    *s = (step){.count = 0};
}
