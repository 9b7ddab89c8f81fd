#!/bin/bash
# Regenerates the golden suite, in place or in the folder given. SPINREF may name the command.
# Usage: examples/make-golden.sh [--short] [FOLDER]
# --short leaves out the long-time cases, whose last digit may differ between machines.
set -euo pipefail
short=false
[[ ${1-} != --short ]] || { short=true && shift; }
suite=$(dirname "$0")/golden
target=${1:-$suite}
mkdir -p "$target"

grep -v '^#' "$suite/models.txt" | while read -r -a words; do
    name=${words[0]}
    solve=("${SPINREF:-spinref}" solve "${words[@]:1}")
    if [[ $name != long-* ]]; then
        solve+=(--digits 30)
    elif $short; then
        continue
    fi
    "${solve[@]}" -o "$target/$name.json"
    if [[ $name == biased-start ]]; then
        "${solve[@]}" -o "$target/$name.h" # for header_test.c
    fi
done
