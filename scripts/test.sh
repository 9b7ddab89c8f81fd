#!/bin/bash
# Installs what is missing and runs every test and proof, then the tests again under ASan and UBSan.
# CC names the compiler. Arguments go to ctest, as in `scripts/test.sh -R model`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-deps.sh test

jobs=$(nproc)
compiler=$(basename "${CC:-cc}")
plain=build/test-$compiler
sanitized=build/sanitize-$compiler

build() {
    cmake -S . -B "$@" -DSPINREF_TESTS=ON
    cmake --build "$1" --parallel "$jobs"
}

run_tests() {
    (cd "$1" && ctest --output-on-failure --parallel "$jobs" "${@:2}")
}

build "$plain" -DSPINREF_WERROR=ON -DSPINREF_MPI=ON
run_tests "$plain" --no-tests=error "$@"

# Without MPI, which leaks by design. That puts the default configuration to the test as well.
build "$sanitized" -DSPINREF_SANITIZE=ON
run_tests "$sanitized" --label-exclude 'proofs|install|docs|python|long' "$@"

echo "All tests passed in $SECONDS s."
