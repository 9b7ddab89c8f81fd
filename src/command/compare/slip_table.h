/* The usual slips. A new one is a row of the table in slip_table.c. See "Slips" in docs/internals/judging.md.
 */
#ifndef SPINREF_COMMAND_COMPARE_SLIP_TABLE_H
#define SPINREF_COMMAND_COMPARE_SLIP_TABLE_H

#include "command/compare/prediction.h"

typedef enum {
    NOT_FITTED,
    FITTED_AMOUNT, /* of an edit, which starts from `amount` and stays between `least` and `most` */
    FITTED_FACTOR, /* a x, for each observable */
    FITTED_LINE    /* a x + b, likewise */
} fitting;

/* The last two are continuous time, by what the file's times were read as. */
typedef enum { IN_ANY_TIME, IN_DISCRETE_TIME, IN_CONTINUOUS_TIME, IN_REAL_TIMES, IN_TIME_STEPS } slip_scope;

typedef struct {
    const char *words;  /* follow "it would agree"; a fitted amount follows them */
    const char *advice; /* is added if no other slip fits; or NULL */
    const char *flags;  /* with which the file would be read as it is meant; or NULL */

    const char *family; /* the words for two slips that look alike where a ring stands in; or NULL */

    /* What it does: any of these. A function returns false if the slip cannot have happened. */
    const char *setting, *choice;
    bool (*edit)(mistaken_model *v, const fmpq_t amount);
    bool (*relabel)(row_key *key, int32_t amount, const model *m); /* from the file's key to the true one */
    void (*convert)(predicted *p, observable o, double amount);    /* from the true value to the file's */

    double amount;
    int beta_power; /* the amount is multiplied by this power of beta */
    fitting fitting;
    double least, most;
    bool (*akin)(mistaken_model *v,
                 const fmpq_t amount); /* another edit that a fitted one would only repeat */
    bool is_common;   /* of a slip of the model: it is tried early, and together with other such */
    slip_scope scope; /* where it is tried */
} slip;

extern const slip slips[];
extern const size_t slip_count;

static inline bool slip_changes_model(const slip *s)
{
    return s->setting || s->edit;
}

static inline bool slip_is_in_scope(const slip *s, const model *m, const user_values *list)
{
    if (!model_is_continuous(m))
        return s->scope <= IN_DISCRETE_TIME;
    return s->scope != IN_DISCRETE_TIME && s->scope != (list->had_real_times ? IN_TIME_STEPS : IN_REAL_TIMES);
}

/* `amount` is the slip's own, or a fitted one. False if the slip cannot have happened, or if memory ran out.
 */
bool slip_apply(mistaken_model *v, const slip *s, double amount);

#endif
