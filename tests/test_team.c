/* Ranks that share a job through the public callbacks. Here they are threads. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "support/trial.h"

enum { MOST_RANKS = 7 };

typedef struct club club;

typedef struct {
    club *club;
    int rank;
    spinref_job *job;
    spinref_status status;
    spinref_result *result;
    const void *offer;
    const size_t *offer_at;
    long exchanges_left; /* until one fails */
    bool cancels;        /* that one cancels the job instead */
    double bytes_sent;
    long sums;
} member;

struct club {
    spinref_status (*command)(spinref_job *job, spinref_result **result);
    int size, waiting;
    long meetings;
    bool someone_left, sizes_differ;
    pthread_mutex_t lock;
    pthread_cond_t change;
    member members[MOST_RANKS];
};

/* False if a rank has left, and so will never come. */
static bool meet(club *c)
{
    pthread_mutex_lock(&c->lock);
    const long meeting = c->meetings;
    if (!c->someone_left && ++c->waiting == c->size) {
        c->waiting = 0;
        c->meetings++;
        pthread_cond_broadcast(&c->change);
    }
    while (c->meetings == meeting && !c->someone_left)
        pthread_cond_wait(&c->change, &c->lock);
    const bool met = c->meetings != meeting;
    pthread_mutex_unlock(&c->lock);
    return met;
}

static int sum(void *data, uint64_t *words, size_t count)
{
    member *m = data;
    club *c = m->club;
    uint64_t *total = calloc(count, sizeof *total);
    m->offer = words;
    m->sums++;
    bool met = meet(c);
    for (size_t i = 0; met && i < count * (size_t)c->size; i++)
        total[i % count] += ((const uint64_t *)c->members[i / count].offer)[i % count];
    met = met && meet(c);
    memcpy(words, total, count * sizeof *total);
    free(total);
    return !met;
}

static int exchange(void *data, const void *send, const size_t *send_at, void *receive,
                    const size_t *receive_at)
{
    member *m = data;
    club *c = m->club;
    m->offer = send;
    m->offer_at = send_at;
    m->bytes_sent += (double)send_at[c->size];
    const bool due = m->exchanges_left-- == 0;
    if (due && m->cancels)
        spinref_job_cancel(m->job);
    if ((due && !m->cancels) || !meet(c))
        return 1;
    for (const member *other = c->members; other < c->members + c->size; other++) {
        const size_t size = other->offer_at[m->rank + 1] - other->offer_at[m->rank];
        if (size != receive_at[other->rank + 1] - receive_at[other->rank] || (size && other == m))
            c->sizes_differ = true;
        else if (size)
            memcpy((char *)receive + receive_at[other->rank],
                   (const char *)other->offer + other->offer_at[m->rank], size);
    }
    return !meet(c);
}

static void *take_part(void *data)
{
    member *m = data;
    m->status = m->club->command(m->job, &m->result);
    spinref_release_thread();
    pthread_mutex_lock(&m->club->lock);
    m->club->someone_left = true;
    pthread_cond_broadcast(&m->club->change);
    pthread_mutex_unlock(&m->club->lock);
    return NULL;
}

/* The last rank has other flags of its own. */
static void club_init(club *c, int size, const char *flags, const char *usual, const char *last)
{
    *c = (club){.command = spinref_solve,
                .size = size,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .change = PTHREAD_COND_INITIALIZER};
    for (int rank = 0; rank < size; rank++) {
        member *m = c->members + rank;
        *m =
            (member){c, rank, job_from("%s %s", flags, rank + 1 < size ? usual : last), .exchanges_left = -1};
        spinref_job_set_team(m->job, rank, size, sum, m);
        spinref_job_set_exchange(m->job, exchange, m);
    }
}

static void club_run(club *c)
{
    pthread_t threads[MOST_RANKS];
    for (int rank = 0; rank < c->size; rank++)
        assert_int_equal(pthread_create(threads + rank, NULL, take_part, c->members + rank), 0);
    for (int rank = 0; rank < c->size; rank++)
        pthread_join(threads[rank], NULL);
    assert_false(c->sizes_differ);
}

static void club_clear(club *c)
{
    for (int rank = 0; rank < c->size; rank++) {
        spinref_result_free(c->members[rank].result);
        spinref_job_free(c->members[rank].job);
    }
}

/* Runs and clears the club. Returns the bytes that rank 0 sent. */
static double assert_like_one_process(club *c, const char *flags)
{
    spinref_job *job = job_from("%s", flags);
    spinref_result *alone = NULL;
    const spinref_status status = c->command(job, &alone);
    club_run(c);
    for (const member *m = c->members; m < c->members + c->size; m++) {
        if (m->status != status)
            fail_msg("%s: rank %d of %d: %s", flags, m->rank, c->size, spinref_job_message(m->job));
        if (!status)
            assert_same_rows(alone, m->result);
    }
    spinref_result_free(alone);
    spinref_job_free(job);
    club_clear(c);
    return c->members->bytes_sent;
}

static void ranks_agree_with_brute_force(void **state)
{
    uint64_t seed = 21;
    for (slong round = 0; round < rounds(25); round++) {
        trial t = trial_choose(&seed);
        trial_write_flags(&t, 1);
        oracle_values *v = trial_solve(&t, 1);
        const char *more =
            t.geometry == GEOMETRY_OPEN && t.ring.order == ORACLE_PARALLEL ? "--engine transfer" : "";
        text_add(&t.flags, " --tolerance 1e-25");
        club c;
        club_init(&c, 2 + (int)random_below(&seed, 3), text_string(&t.flags), more, more);
        club_run(&c);
        for (const member *m = c.members; m < c.members + c.size; m++) {
            assert_done(m->status, m->job);
            assert_rows_are_the_oracles(m->result, v, t.ring.sites);
        }
        club_clear(&c);
        oracle_free(v);
        text_clear(&t.flags);
    }
}

static void random_jobs_give_the_rows_of_one_process(void **state)
{
    static const char *const kinds[] = {
        "--temperature 0.7", "--temperature 0.002 --digits 4", "--temperature 0.7 --kernel scalar",
        "--temperature 0.7 --kernel plain", "--temperature 0.7 --rule metropolis"};
    uint64_t seed = 22;
    for (slong round = 0; round < rounds(30); round++) {
        text flags = {0};
        (random_below(&seed, 3) ? add_random_model : add_random_wider_model)(&flags, &seed);
        const slong t = 2 + random_below(&seed, 4),
                    distance = random_below(&seed, 2) * (random_below(&seed, 7) - 3);
        text_format(&flags, " %s --times %ld,%ld --distances %ld --threads 1", PICK(kinds, &seed),
                    random_below(&seed, t), t, distance);
        club c;
        club_init(&c, 2 + (int)random_below(&seed, MOST_RANKS - 1), text_string(&flags), "", "");
        assert_like_one_process(&c, text_string(&flags));
        text_clear(&flags);
    }
}

/* Long enough for every rank to hold rows: halved, sliced, marked and mixed ones, in several rounds. */
static void long_messages_are_sharded(void **state)
{
    static const char *const jobs[] = {
        "--fields 1/2,-1/2 --m0 1/2 --tmax 19 --sublattice same --observables m,C --threads 2",
        "--fields 1/2,-1/2 --tmax 16 --sublattice same --threads 1",
        "--bonds 1:3/4,-1:1/4 --fields 1/2,-1/2 --m0 1/3 --tmax 16 --sublattice same --threads 1",
        "--bonds 1:3/4,-1:1/4 --fields 1/2,-1/2 --times 15,16 --distances -1 --sublattice same --threads 1",
        "--joint 1@1/2:2/3,-1/2@-1:1/3 --m0 1/3 --times 2,17 --distances 3 --sublattice same --threads 1",
        "--fields 1/2,-1/2 --m0 1/2 --tmax 8 --observables C --threads 1",
        "--fields 1/2,-1/2 --update-probability 1/2 --m0 1/2 --tmax 8 --observables m --threads 1"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "%s --temperature 0.4", jobs[i]);
        club c;
        club_init(&c, 2 + (int)(i % 4), flags, "", "");
        assert_true(assert_like_one_process(&c, flags) > 1e5);
    }
}

static double estimate_in_gibibytes(int ranks, const char *flags)
{
    club c;
    club_init(&c, ranks, flags, "", "");
    club_run(&c);
    assert_refused(c.members->status, c.members->job,
                   ranks > 1 ? "GiB of memory on each rank" : "GiB of memory,");
    const double size = strtod(spinref_job_message(c.members->job) + strlen("this job needs "), NULL);
    club_clear(&c);
    return size;
}

static void each_rank_needs_about_its_share_of_the_memory(void **state)
{
    static const char *const jobs[] = {"--tmax 31 --sublattice same", "--m0 1/2 --tmax 16",
                                       "--m0 1/2 --times 2,31 --distances 3 --sublattice same",
                                       "--m0 1/2 --bonds 1,-1 --tmax 30 --sublattice same",
                                       "--rule metropolis --tmax 16"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "--fields 1/2,-1/2 --beta 1 --max-memory 100M --threads 1 %s", jobs[i]);
        const double whole = estimate_in_gibibytes(1, flags);
        for (int ranks = 2; ranks <= MOST_RANKS; ranks++)
            assert_true(estimate_in_gibibytes(ranks, flags) < 1.25 * whole / ranks);
    }
}

static void sites_and_draws_are_dealt(void **state)
{
    static const char *const jobs[] = {
        "--sample-fields 1,0,-1,2,0.5,0.1,0.2,0.3,0.4,1,1,0,0,1,2,1,0,1,2,1,1,0,1,2 --tmax 4",
        "--sample-fields 1,0,-1,2,0.5 --ring --tmax 6", "--fields 1,-1/2 --sites 6 --tmax 4"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++)
        for (int plain = 0; plain < 2; plain++) {
            char flags[200];
            snprintf(flags, sizeof flags, "%s --m0 1/3 --temperature 0.4 --kernel %s", jobs[i],
                     plain ? "plain" : "auto");
            club c;
            club_init(&c, 3, flags, "", "");
            assert_true(assert_like_one_process(&c, flags) > 0);
        }
}

/* Z is the key of one rank, and every rank needs it. */
static void graphs_and_observations_are_dealt(void **state)
{
    static const char *const jobs[] = {
        "--temperature 0.4 --m0 1/3 --observables m,C,TG",
        "--temperature 0.4 --m0 1/3 --observe 4@1:+,1-2@5:1:2:0:3 --observables m,C,Z",
        "--temperature 0.4 --observe 4@1:2:1 --observables Z --kernel plain",
        "--temperature 0.002 --m0 1 --observe 1@2:- --observables m,Z",
        "--beta log(2) --start gibbs --start-temperature 0 --update random --observe 0@2:- --exact",
        "--temperature 0.4 --observe 4@1:+,4@1:-"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "--graph 0-1,1-2:-2,2-0,2-3,1-4 --tmax 3 --threads 1 %s", jobs[i]);
        club c;
        club_init(&c, 2 + (int)i, flags, "", "");
        assert_like_one_process(&c, flags);
    }
}

static void the_cones_of_a_tree_are_dealt(void **state)
{
    for (int ranks = 2; ranks <= 3; ranks++) {
        const char *flags =
            "--degree 2,3 --fields 1,0 --m0 1/3 --beta 1 --tmax 5 --distances 0..2 --threads 1";
        club c;
        club_init(&c, ranks, flags, "", "");
        assert_like_one_process(&c, flags);
    }
}

/* Its later passes are cold ones, and exact series. */
static void a_job_of_many_passes_is_shared(void **state)
{
    const char *flags = "--fields 3,-3 --m0 1/2 --temperature 0.002 --tmax 10 --sublattice same --threads 1";
    club c;
    club_init(&c, 3, flags, "", "");
    assert_true(assert_like_one_process(&c, flags) > 0);
}

static void replicas_are_dealt(void **state)
{
    const char *flags = "--fields 1/2,-1/2 --temperature 0.5 --m0 -1/2 --tmax 6 --spins 200000";
    for (int ranks = 2; ranks <= 4; ranks++) {
        club c;
        club_init(&c, ranks, flags, "--threads 1", "--threads 2");
        c.command = spinref_simulate;
        assert_like_one_process(&c, flags);
        assert_true(c.members->sums > 0);
    }
}

static const char usual_job[] = "--fields 1/2,-1/2 --m0 1/2 --tmax 14 --sublattice same --observables m,C";

static void ranks_may_differ_in_how_they_work(void **state)
{
    static const char *const shared[] = {"--kernel scalar", "--threads 1", "--max-memory 1G"},
                             *const alone[] = {"--kernel plain", "--engine transfer"};
    char flags[200];
    snprintf(flags, sizeof flags, "%s --beta 1", usual_job);
    club c;
    for (size_t i = 0; i < sizeof shared / sizeof *shared; i++) {
        club_init(&c, 3, flags, "", shared[i]);
        assert_true(assert_like_one_process(&c, flags) > 0);
    }
    for (size_t i = 0; i < sizeof alone / sizeof *alone; i++) {
        club_init(&c, 2, flags, "", alone[i]);
        assert_true(assert_like_one_process(&c, flags) == 0);
    }
}

static void ranks_with_different_jobs_are_refused(void **state)
{
    static const char *const jobs[][3] = {{usual_job, "--beta 1", "--beta 2"},
                                          {"--fields 1,0 --sites 6 --tmax 3", "--beta 1", "--beta 2"},
                                          {"--beta 1 --spins 100000", "--seed 1", "--seed 2"}};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        club c;
        club_init(&c, 2, jobs[i][0], jobs[i][1], jobs[i][2]);
        c.command = strstr(jobs[i][0], "spins") ? spinref_simulate : spinref_solve;
        club_run(&c);
        for (int rank = 0; rank < 2; rank++)
            assert_refused(c.members[rank].status, c.members[rank].job, "different jobs");
        club_clear(&c);
    }
}

static void no_rank_has_a_result_after_any_exchange_fails(void **state)
{
    long failures = 0;
    for (bool failed = true; failed; failures += failed) {
        club c;
        club_init(&c, 3, usual_job, "--beta 1", "--beta 1");
        c.members[1].exchanges_left = failures;
        club_run(&c);
        failed = c.members[1].status != SPINREF_OK;
        for (const member *m = c.members; failed && m < c.members + c.size; m++)
            assert_true(m->status == SPINREF_FAULT && !m->result &&
                        strstr(spinref_job_message(m->job), "exchange"));
        club_clear(&c);
    }
    assert_true(failures > 14);
}

/* At this precision the sums of a cancelled rank do nothing. */
static void a_cancelled_rank_gives_the_others_no_wrong_rows(void **state)
{
    static const char *const jobs[] = {"--fields 1,-1/2 --sites 4",
                                       "--sample-fields 1,0,-1,2 --kernel plain"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "%s --beta 1 --m0 1/3 --tmax 3 --digits 1300 --threads 1", jobs[i]);
        spinref_job *job = job_from("%s", flags);
        spinref_result *alone = NULL;
        assert_done(spinref_solve(job, &alone), job);
        long cancellations = 0;
        for (bool cancelled = true; cancelled; cancellations += cancelled) {
            club c;
            club_init(&c, 2, flags, "", "");
            c.members[1].exchanges_left = cancellations;
            c.members[1].cancels = true;
            club_run(&c);
            cancelled = c.members[1].status == SPINREF_CANCELLED;
            if (!c.members->status)
                assert_same_rows(alone, c.members->result);
            club_clear(&c);
        }
        assert_true(cancellations >= 4);
        spinref_result_free(alone);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(ranks_agree_with_brute_force),
                                       cmocka_unit_test(random_jobs_give_the_rows_of_one_process),
                                       cmocka_unit_test(long_messages_are_sharded),
                                       cmocka_unit_test(each_rank_needs_about_its_share_of_the_memory),
                                       cmocka_unit_test(sites_and_draws_are_dealt),
                                       cmocka_unit_test(graphs_and_observations_are_dealt),
                                       cmocka_unit_test(the_cones_of_a_tree_are_dealt),
                                       cmocka_unit_test(a_job_of_many_passes_is_shared),
                                       cmocka_unit_test(replicas_are_dealt),
                                       cmocka_unit_test(ranks_may_differ_in_how_they_work),
                                       cmocka_unit_test(ranks_with_different_jobs_are_refused),
                                       cmocka_unit_test(no_rank_has_a_result_after_any_exchange_fails),
                                       cmocka_unit_test(a_cancelled_rank_gives_the_others_no_wrong_rows)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
