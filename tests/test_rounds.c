/* SPINREF_TEST_MULTIPLIER never lets a property test pass without a round. */
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/testing.h"

static slong rounds_with(const char *multiplier, slong usual)
{
    setenv("SPINREF_TEST_MULTIPLIER", multiplier, 1);
    return rounds(usual);
}

static void rounds_are_scaled_and_rounded_up(void **state)
{
    assert_int_equal(rounds_with("100", 40), 4000);
    assert_int_equal(rounds_with("0.2", 40), 8);
    assert_int_equal(rounds_with("1/3", 40), 14);
    assert_int_equal(rounds_with("1e-9", 40), 1);
    unsetenv("SPINREF_TEST_MULTIPLIER");
    assert_int_equal(rounds(40), 40);
}

static void a_bad_multiplier_fails_the_test(void **state)
{
    static const char *const bad[] = {"", "0", "-1", "-0.001", "2x", "0,2", "1/0", "nan", "inf", "1e30"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        const pid_t child = fork();
        if (child == 0) {
            close(STDOUT_FILENO);
            close(STDERR_FILENO);
            setenv("CMOCKA_TEST_ABORT", "1", 1);
            signal(SIGABRT, _exit);
            rounds_with(bad[i], 40);
            _exit(0);
        }
        int status = 0;
        assert_int_equal(waitpid(child, &status, 0), child);
        if (!WIFEXITED(status) || WEXITSTATUS(status) != SIGABRT)
            fail_msg("'%s' is taken", bad[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rounds_are_scaled_and_rounded_up),
                                       cmocka_unit_test(a_bad_multiplier_fails_the_test)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
