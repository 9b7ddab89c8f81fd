#!/bin/bash
# Installs what is missing, builds once and runs the quick tests.
# Usage: scripts/test.sh [--all] [CTEST ARGUMENTS], as in `scripts/test.sh -R model`. CC names the compiler.
# --all adds the slow tests and the proofs, and then runs the tests again under ASan and UBSan.
set -euo pipefail
cd "$(dirname "$0")/.."

all=false
[[ ${1-} != --all ]] || { all=true && shift; }

scripts/install-deps.sh test
source scripts/cache.sh
source scripts/conda.sh

jobs=$(nproc)
compiler=$(basename "${CC:-cc}")
! in_conda || compiler=conda-$compiler
plain=build/test-$compiler
sanitized=build/sanitize-$compiler

build() {
    cmake -S . -B "$@" -DSPINREF_TESTS=ON
    cmake --build "$1" --parallel "$jobs"
}

run_tests() {
    (cd "$1" && ctest --output-on-failure --parallel "$jobs" "${@:2}")
}

build "$plain" -DSPINREF_WERROR=ON -DSPINREF_MPI="${SPINREF_MPI:-ON}"
if ! $all; then
    run_tests "$plain" --no-tests=error --label-exclude slow "$@"
    echo "The quick tests passed in $SECONDS s. scripts/test.sh --all runs the rest too."
    exit
fi
run_tests "$plain" --no-tests=error "$@"

# Without MPI, which leaks by design. That puts the default configuration to the test as well.
build "$sanitized" -DSPINREF_SANITIZE=ON
# The plain run has all the rounds of the random tests, and here each takes five times as long.
SPINREF_TEST_MULTIPLIER=${SPINREF_TEST_MULTIPLIER:-1/4} \
    run_tests "$sanitized" --label-exclude 'proofs|install|docs|python|julia|long' "$@"

echo "All tests passed in $SECONDS s."
