#include "evaluate/engines.h"

#include <string.h>

#include "engine/collocation/collocation.h"
#include "engine/compressed/compressed.h"
#include "engine/linear/linear.h"
#include "engine/master/master.h"
#include "engine/sweep/sweep.h"
#include "model/number.h"
#include "model/strands.h"

const engine *const engines[] = {&sweep_engine,      &master_engine,      &linear_engine,
                                 &compressed_engine, &collocation_engine, NULL};

enum { ENGINE_COUNT = sizeof engines / sizeof(engine *) - 1 };

const engine *engine_named(const char *name)
{
    const engine *const *e = engines;
    while (*e && strcmp((*e)->name, name) != 0)
        e++;
    return *e;
}

spinref_status engine_parse(const engine **chosen, spinref_job *job)
{
    const char *names[ENGINE_COUNT + 2] = {"auto"};
    for (int i = 0; i < ENGINE_COUNT; i++)
        names[i + 1] = engines[i]->name;
    int index = 0;
    spinref_status status =
        parse_choice(&index, span_of(job_value(job, "engine")), names, "engine", &job->error);
    *chosen = engine_named(names[index]);
    return status;
}

const char *engine_obstacle(const engine *e, const model *m, const row_key *keys, slong count)
{
    if (!((e->geometries | (e->closes_chains ? ON_ALL_CHAINS : 0)) >> m->geometry & 1))
        return "it does not take this geometry";
    for (const row_key *key = keys; key < keys + count; key++)
        if (!(e->observables >> key->observable & 1))
            return "it does not give these observables";
    if (start_sees_all_draws(m) && !e->averages_start)
        return "each spin's start depends on all the disorder";
    if (start_is_foreign(m) && !e->takes_foreign_start)
        return "the start is a state of another rule or drive";
    const char *why = dynamics_lack(m, e->needs);
    return why ? why : e->obstacle(m, keys, count);
}
