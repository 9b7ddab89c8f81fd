#!/bin/bash
# Installs what is missing, builds build/spinref and prints the data of the paper's figure 2.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-deps.sh
cmake -S . -B build >&2
cmake --build build --target spinref --parallel "$(nproc)" >&2
build/spinref solve --fields 1/2,-1/2 --temperature 0.1 --tmax 10 --digits 50
