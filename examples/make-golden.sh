#!/bin/bash
# Regenerates the golden suite, in place or in the folder given. SPINREF may name the command.
set -euo pipefail
suite=$(dirname "$0")/golden
target=${1:-$suite}
mkdir -p "$target"

grep -v '^#' "$suite/models.txt" | while read -r -a words; do
    name=${words[0]}
    solve=("${SPINREF:-spinref}" solve "${words[@]:1}" --digits 30)
    "${solve[@]}" -o "$target/$name.json"
    if [[ $name == biased-start ]]; then
        "${solve[@]}" -o "$target/$name.h" # for header_test.c
    fi
done
