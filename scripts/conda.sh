# shellcheck shell=bash
# Whether the compiler is that of the active conda environment, as cmake/Conda.cmake asks too.
in_conda() {
    [[ -n ${CONDA_PREFIX:-} && $(command -v "${CC:-cc}") == "$CONDA_PREFIX"/bin/* ]]
}
