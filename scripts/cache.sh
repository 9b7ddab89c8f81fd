# shellcheck shell=bash
# Sourced in the top folder. Builds in build/NAME then share their objects, and so do those of the tests of
# installing. These have another locale, and lack -Werror, but they run after a build that has it.
if command -v ccache >/dev/null; then
    export CMAKE_C_COMPILER_LAUNCHER=ccache CCACHE_DIR=$PWD/build/ccache CCACHE_BASEDIR=$PWD CCACHE_DEPEND=1 \
        CCACHE_IGNOREOPTIONS=-Werror CCACHE_SLOPPINESS=locale
fi
