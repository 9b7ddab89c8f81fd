#!/bin/bash
# The quick tests and `pip install .` in the environment of environment.yml, which must be active.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/conda.sh
in_conda
source scripts/cache.sh

# The run on Debian has all the rounds, and MPI, whose libraries here make each start three times as dear.
SPINREF_MPI=OFF SPINREF_TEST_MULTIPLIER=1/4 scripts/test.sh

# Without optimisation, which would take most of a minute.
CMAKE_BUILD_TYPE=Debug CFLAGS="${CFLAGS-} -O0 -U_FORTIFY_SOURCE" pip install --quiet --no-index --no-build-isolation --force-reinstall --no-deps .
trap 'pip uninstall --quiet --yes spinref' EXIT
python -I - <<'END'
import re, sys, numpy, spinref

reference = spinref.solve(beta=0.5, m0=0.5, tmax=6, tolerance=1e-6, engine="compressed")
spinref.assert_agrees(reference, m=0.5 * numpy.tanh(1) ** numpy.arange(7), atol=1e-5)
loaded = set(re.findall(r"/\S+/lib(?:spinref|flint|gmp|mpfr|json-c|nettle|iconv|gomp|openblas)\S*", open("/proc/self/maps").read()))
assert len(loaded) >= 9 and all(path.startswith(sys.prefix) for path in loaded), loaded
END
