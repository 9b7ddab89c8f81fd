/* The exact message that leaves a site, given the product of matrices that enters it. It is such a product
   too. Its index holds a draw of the site, the old sender's latest spin, and the old index. Its matrices are
   never multiplied out: each is a few of the old blocks, in one or two stages. */
#ifndef SPINREF_ENGINE_COMPRESSED_PASSAGE_H
#define SPINREF_ENGINE_COMPRESSED_PASSAGE_H

#include "engine/compressed/sites.h"

typedef enum { NO_MARK, SPIN_MARK, RESPONSE_MARK } mark_kind;

/* Where a source spin is observed. */
typedef struct {
    mark_kind kind;
    int half;
    int distance; /* back from the sender */
} mark;

typedef struct {
    const site_case *site;
    const message *old;
} draw;

typedef struct {
    zigzag shape;
    mark mark;
    norm_weight weight;
    draw *draws;
    slong draw_count;
} passage;

/* `old` has a message for each class, no longer than `shape`, and marked if the mark lies before this site.
   Returns false when out of memory; clear it either way. */
bool passage_init(passage *p, const chain *c, crossing leaving, const zigzag *shape, mark source,
                  const message *old);
void passage_clear(passage *p);

/* The product ends with one index for each label, draw and value of the hidden spin, or none where the old
   rank is 0. Writes the draw of each, and returns their number. `draws` may be NULL. */
slong passage_ends(const passage *p, int label, bool last, slong *draws);

/* `scalar` times a matrix, or times the identity. */
typedef struct {
    slong row, rows, column, columns;
    const double *entries;
    twofold scalar;
} stage_block;

/* A matrix between two labels. Its blocks share no row and no column, and those of one draw come before those
   of the next in both. */
typedef struct {
    int from, to;
    double weight;
    stage_block *blocks;
    slong count;
    int pattern; /* in the stage that moves the zigzag */
    int partner; /* its link in the other stage, if there is one */
} stage_link;

/* Between two stages there may be eight labels for each kind of pattern. */
enum { STAGE_LABELS = 8 * KINDS };

typedef struct {
    stage_link links[PATTERNS];
    int count;
    slong rows[STAGE_LABELS], columns[STAGE_LABELS];
    slong band; /* the most columns of one draw */
} stage;

/* One position. Start from {0}; the memory serves again for the next. */
typedef struct {
    stage stages[2];
    int count;
    int moving; /* which of them moves the zigzag */
    stage_block *blocks;
    double *entries;
    size_t block_room, entry_room;
} step;

/* With `beside`, whose shape is the passage's, each link ends with one more block for that message. Returns
   false when out of memory. */
bool step_build(step *s, const passage *p, int position, const message *beside);
void step_clear(step *s);

#endif
