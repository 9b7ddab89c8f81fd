#!/bin/bash
# Usage: .ci/environments.sh PREFIX TOOLS_PREFIX
set -euo pipefail
cd "$(dirname "$0")/.."

micromamba create --quiet --yes --prefix "$1" --file environment.yml
micromamba create --quiet --yes --prefix "$2" --file .ci/tools.yml
