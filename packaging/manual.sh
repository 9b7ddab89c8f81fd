#!/bin/bash
# Makes the manual page from the command's own help, so that the two cannot drift apart.
# Usage: manual.sh SPINREF VERSION OUTPUT
set -euo pipefail
spinref=$1 version=$2 output=$3

overview=$("$spinref" --help)
{
    echo "$overview"
    for command in $(echo "$overview" | awk '/^  [a-z]+ +[A-Z]/ { print $1 }'); do
        echo "@command $command"
        "$spinref" "$command" --help
    done
} | awk -v version="$version" -f "$(dirname "$0")/manual.awk" >"$output.new"
mv "$output.new" "$output"
