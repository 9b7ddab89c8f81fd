#include "model/rows.h"

#include <stdlib.h>

#include "base/limits.h"

int key_compare(const void *first, const void *second)
{
    const row_key *a = first, *b = second;
    if (a->site != b->site)
        return a->site - b->site;
    if (a->r != b->r)
        return a->r - b->r;
    if (a->t != b->t)
        return a->t - b->t;
    return a->s != b->s ? a->s - b->s : (int)a->observable - (int)b->observable;
}

site_range sites_with_partner(const model *m, slong r)
{
    if (model_has_ends(m))
        return (site_range){FLINT_MAX(-r, 0), FLINT_MAX(m->sites - FLINT_ABS(r), 0)};
    return (site_range){0, model_is_sample(m) ? m->sites : 1};
}

static site_range sites_with_rows(const model *m, const request *q, slong r)
{
    const site_range sites = sites_with_partner(m, r);
    return q->average_sites ? (site_range){NO_SITE, sites.count > 0} : sites;
}

static bool is_asked(const model *m, const request *q, slong site, slong r)
{
    return !q->only_edges || graph_edge(m->graph, site, site + r);
}

static double pair_count(const model *m, const request *q, slong r)
{
    const site_range sites = sites_with_rows(m, q, r);
    slong count = sites.count;
    for (slong site = sites.first; q->only_edges && site < sites.first + sites.count; site++)
        count -= !is_asked(m, q, site, r);
    return (double)count;
}

static bool has_row(const model *m, const request *q, observable o, bool crosses, bool equal_times,
                    bool from_start)
{
    if (!q->wanted[o] || observable_has_one_time(o))
        return false;
    if (o == OBS_C || o == OBS_CC)
        return !(crosses && q->same_sublattice);
    /* In discrete time the denominator of X holds correlations one step to either side of s. */
    if (o == OBS_X && !model_is_continuous(m) && (from_start || (!crosses && q->same_sublattice)))
        return false;
    return !equal_times;
}

double rows_count(const model *m, const request *q)
{
    double sites[2] = {0, 0}; /* by the parity of r */
    for (slong i = 0; i < q->distances.count; i++)
        sites[q->distances.values[i] & 1] += pair_count(m, q, q->distances.values[i]);
    double count =
        (q->wanted[OBS_M] + q->wanted[OBS_XI]) * (double)(q->times.count * sites_with_rows(m, q, 0).count);
    count += q->wanted[OBS_Z] * (double)q->times.count;

    double earlier[2] = {0, 0}; /* positive times before t, by parity */
    bool has_start = q->times.values[0] == 0;
    for (slong i = 0; i < q->times.count; i++) {
        slong t = q->times.values[i];
        for (int r = 0; r < 2; r++)
            for (observable o = 0; o < OBS_COUNT; o++) {
                double pairs = has_row(m, q, o, r, true, t == 0);
                pairs += has_start && t > 0 && has_row(m, q, o, (r + t) & 1, false, true);
                for (int s = 0; s < 2; s++)
                    pairs += earlier[s] * has_row(m, q, o, (r + t + s) & 1, false, false);
                count += pairs * sites[r];
            }
        earlier[t & 1] += t > 0;
    }
    return count;
}

static row_key *list_pair(row_key *next, const model *m, const request *q, slong t, slong s)
{
    for (slong i = 0; i < q->distances.count; i++) {
        const slong r = q->distances.values[i];
        const site_range sites = sites_with_rows(m, q, r);
        for (slong site = sites.first; site < sites.first + sites.count; site++)
            for (observable o = 0; o < OBS_COUNT; o++)
                if (has_row(m, q, o, (r + t - s) & 1, s == t, s == 0) && is_asked(m, q, site, r))
                    *next++ = (row_key){o, (int32_t)site, (int32_t)r, (int32_t)t, (int32_t)s};
    }
    return next;
}

spinref_status rows_list(row_key **keys, slong *count, const model *m, const request *q, spinref_error *error)
{
    double total = rows_count(m, q);
    if (total > LIMIT_ROWS)
        return REFUSE(error, "%.0f rows are more than the limit of %d: choose --times or fewer --observables",
                      total, LIMIT_ROWS);
    if (total < 1)
        return REFUSE(error, "these --observables have no rows at these times and distances");
    *count = (slong)total;
    row_key *next = *keys = malloc((size_t)total * sizeof **keys);
    if (!next)
        return OUT_OF_MEMORY(error);
    const site_range sites = sites_with_rows(m, q, 0);
    bool has_pairs = false;
    for (observable o = 0; o < OBS_COUNT; o++)
        has_pairs |= q->wanted[o] && !observable_has_one_time(o);
    for (slong i = 0; i < q->times.count; i++) {
        int32_t t = (int32_t)q->times.values[i];
        if (q->wanted[OBS_Z])
            *next++ = (row_key){OBS_Z, NO_SITE, 0, t, t};
        for (observable o = 0; o < OBS_Z; o++)
            if (q->wanted[o] && observable_has_one_time(o))
                for (slong site = sites.first; site < sites.first + sites.count; site++)
                    *next++ = (row_key){o, (int32_t)site, 0, t, t};
        for (slong j = 0; has_pairs && j <= i; j++)
            next = list_pair(next, m, q, t, q->times.values[j]);
    }
    return SPINREF_OK;
}
