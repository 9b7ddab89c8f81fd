#!/bin/bash
# Runs the format check and the linters on every file that git does not ignore, or on the files given.
set -euo pipefail
given=()
(($# == 0)) || mapfile -t given < <(realpath -e -- "$@")
((${#given[@]} == $#)) || exit 2
cd "$(dirname "$0")/.."

scripts/install-deps.sh lint

c_files=() c_sources=() python_files=() typed_files=() shell_files=() package=()
listing=$(git ls-files --cached --others --exclude-standard -- "${given[@]}")
while read -r file; do
    [[ -f $file ]] || continue
    case $file in
    tests/data/* | examples/golden/*) ;; # written by the program, and compared byte for byte
    *.c) c_files+=("$file") c_sources+=("$file") ;;
    *.h) c_files+=("$file") ;;
    tests/*.py | */test_*.py) python_files+=("$file") ;;
    python/*.py) python_files+=("$file") package=(python/spinref) ;; # its modules are checked together
    *.py) python_files+=("$file") typed_files+=("$file") ;;
    *.sh | *.bash | .ci/run) shell_files+=("$file") ;;
    esac
done <<<"$listing"
typed_files+=("${package[@]}")

failed=()
# check NAME COUNT COMMAND...: runs the command if it has files, and goes on after a failure.
check() {
    (($2)) || return 0
    echo "$1: $2 files"
    "${@:3}" || failed+=("$1")
}

tidy() {
    cmake -S . -B build/lint -DSPINREF_TESTS=ON -DSPINREF_MPI=ON >/dev/null || return
    local flags=(
        -fno-caret-diagnostics -Wno-unknown-warning-option -UNDEBUG
        "-I$PWD/include" "-I$PWD/src" # a file outside the build borrows the flags of a neighbour
        -Xclang -analyzer-config -Xclang max-nodes=30000 # per function; the default is over twice as slow
    )
    printf '%s\0' "$@" | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build/lint --quiet "${flags[@]/#/--extra-arg=}"
}

check clang-format ${#c_files[@]} clang-format --dry-run --Werror "${c_files[@]}"
check flake8 ${#python_files[@]} /usr/bin/python3 -m flake8 "${python_files[@]}"
check mypy ${#typed_files[@]} /usr/bin/python3 -m mypy --strict --cache-dir build/mypy "${typed_files[@]}"
check shellcheck ${#shell_files[@]} shellcheck --external-sources "${shell_files[@]}"
check clang-tidy ${#c_sources[@]} tidy "${c_sources[@]}"

if ((${#failed[@]})); then
    echo "Failed: ${failed[*]}" >&2
    exit 1
fi
echo "All linters passed in $SECONDS s."
