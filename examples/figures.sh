#!/bin/bash
# Draws figures 1 and 2 of Coolen and Takeda (2011) in the current folder: certified values, with a simulation
# of 10^6 spins over them. Each simulation is also held against the certificate. SPINREF may name the command.
# The paper has J = ±1. With symmetric fields and m0 = 0 the signs drop out of C(t, s), so J = 1 serves.
set -euo pipefail
spinref=${SPINREF:-spinref}
data=$(mktemp -d)
trap 'rm -r "$data"' EXIT

# figure NUMBER TITLE FIELDS
figure() {
    local model=(--fields "$3" --temperature 0.1 --observables C)
    local early="$data/simulated" late=("$data/"{certified,simulated}", 50 ≤ s ≤ t ≤ 100")
    "$spinref" solve "${model[@]}" --tmax 10 -o "$data/early.json"
    "$spinref" simulate "${model[@]}" --tmax 10 --format csv -o "$early"
    "$spinref" compare "$data/early.json" "$early"
    "$spinref" solve "${model[@]}" --times 50..100 --tolerance 2e-3 --format json -o "${late[0]}"
    "$spinref" simulate "${model[@]}" --times 50..100 --format csv -o "${late[1]}"
    "$spinref" compare "${late[@]}"
    "$spinref" plot "$data/early.json" "$early" "${late[@]}" --panels overlap,ageing --title "$2" -o "figure$1.png"
}

figure 1 "J = 1, θ = 0, T = 0.1" 0
figure 2 "J = 1, θ = ±1/2, T = 0.1" 1/2,-1/2
