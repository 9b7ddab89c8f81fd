#!/bin/bash
# Holds the shared library against the last release: functions may be added, and nothing may change or go.
# Usage: scripts/check-abi.sh [--record] [LIBRARY HEADER_FOLDER]
# Without a library it builds one. --record makes that library the baseline, which is for a release to do.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
baseline=$root/packaging/libspinref.abi

record=false
[[ ${1-} != --record ]] || { record=true && shift; }
if (($# == 0)); then
    cd "$root"
    source scripts/cache.sh
    cmake -S . -B build/abi -DCMAKE_BUILD_TYPE=Release -DSPINREF_ABI=ON -DSPINREF_WERROR=ON -DSPINREF_TESTS=OFF >/dev/null
    cmake --build build/abi --target spinref_shared --parallel "$(nproc)" >/dev/null
    set -- build/abi/libspinref.so include/spinref
elif (($# != 2)); then
    echo "usage: $0 [--record] [LIBRARY HEADER_FOLDER]" >&2
    exit 2
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
current=$scratch/libspinref.abi
# The inside of a FILE is the C library's own affair, and differs between its versions.
printf '[suppress_type]\nname = _IO_FILE\ndrop = yes\n' >"$scratch/suppressions"
abidw --headers-dir "$2" --drop-private-types --suppressions "$scratch/suppressions" \
    --exported-interfaces-only --drop-undefined-syms --short-locs --no-show-locs --no-architecture \
    --no-corpus-path --no-comp-dir-path --no-elf-needed "$1" >"$current"
if [[ $(grep -c '<elf-symbol ' "$current") != "$(grep -c ' elf-symbol-id=' "$current")" ]]; then
    echo "$1 lacks the types of some functions: build it with -g" >&2
    exit 2
fi

if $record; then
    cp "$current" "$baseline"
elif abidiff --no-default-suppression --no-added-syms "$baseline" "$current"; then
    echo "The library keeps the interface of the last release."
else
    echo "The library breaks the interface of the last release." >&2
    exit 1
fi
