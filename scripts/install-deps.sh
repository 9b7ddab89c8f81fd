#!/bin/bash
# Installs the missing Debian or Ubuntu packages, as root or through sudo.
# In a conda environment with its own compiler it installs nothing: environment.yml does that.
# Usage: scripts/install-deps.sh [hdf5] [test] [lint]
# Without arguments, it installs what the build needs; hdf5 adds netCDF and MAT files too. CC names the compiler.
set -euo pipefail
invocation="${CC:+CC=$CC }$0 $*"

packages=(cmake make pkg-config binutils libc6-dev libflint-dev libgmp-dev libmpfr-dev libjson-c-dev libopenblas0-pthread
    nettle-dev zlib1g-dev libzip-dev)
arrays=(libhdf5-dev libnetcdf-dev libmatio-dev)
mpi=(libopenmpi-dev openmpi-bin)
python=(python3 python3-pytest python3-numpy python3-sympy python3-pandas python3-setuptools python3-wheel)
sanitizers=()

compiler=${CC:-cc}
case $compiler in
cc) command -v cc >/dev/null || packages+=(gcc) ;;
gcc | gcc-[0-9]*) packages+=("$compiler") ;;
clang | clang-[0-9]*)
    packages+=("$compiler" "libomp${compiler#clang}-dev")
    sanitizers=("libclang-rt${compiler#clang}-dev")
    ;;
esac

for group in "$@"; do
    case $group in
    hdf5) packages+=("${arrays[@]}") ;;
    test)
        packages+=(libcmocka-dev coq gnuplot-nox pari-gp g++ git dpkg-dev file groff-base abigail-tools
            python3-h5py python3-netcdf4 python3-scipy python3-pil time ccache libopenblas0-serial
            python3-xarray python3-networkx python3-pip python3-venv
            "${arrays[@]}" "${mpi[@]}" "${python[@]}" "${sanitizers[@]}")
        ;;
    lint)
        packages+=(clang-format clang-tidy libomp-dev flake8 mypy shellcheck git libcmocka-dev
            "${arrays[@]}" "${mpi[@]}" "${python[@]}")
        ;;
    *)
        echo "usage: $0 [hdf5] [test] [lint]" >&2
        exit 2
        ;;
    esac
done

# shellcheck source=scripts/conda.sh
source "$(dirname "$0")/conda.sh"
if in_conda; then
    [[ ! -e $CONDA_PREFIX/include/flint/flint.h ]] || exit 0
    echo "The compiler is that of $CONDA_PREFIX, which lacks FLINT." \
        "Activate an environment made from environment.yml, or leave this one." >&2
    exit 1
elif ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get: see environment.yml. Going on in the hope that it has the likes of: ${packages[*]}" >&2
    exit 0
fi

installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

present() {
    case $1 in
    gnuplot-nox) command -v gnuplot >/dev/null ;; # it would displace the flavours with a window
    pkg-config) command -v pkg-config >/dev/null ;;
    *) installed "$1" ;;
    esac
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "There is no sudo here. Run this as root, then try again: $invocation" >&2
        echo "Or use environment.yml, which needs no root: see docs/install.md" >&2
        exit 1
    fi
}

updated=false
install_missing() {
    local package missing=()
    for package in $(printf '%s\n' "$@" | sort -u); do
        present "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    # One unreachable source, perhaps a third party's, need not stop the installation.
    $updated || as_root apt-get -qq update >&2 || true
    updated=true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends --no-remove "${missing[@]}" >&2
}

install_missing "${packages[@]}"
# Arb became part of FLINT in version 3.
[[ -e /usr/include/flint/arb.h ]] || install_missing libflint-arb-dev
# The tests load the MPI build of the same HDF5, whose name has its version.
if [[ " $* " == *" test "* ]]; then
    version=$(dpkg-query --show --showformat='${Depends}' libhdf5-dev | grep -oP '\blibhdf5-\K[0-9][^ ,]*')
    install_missing "libhdf5-openmpi-$version"
fi
