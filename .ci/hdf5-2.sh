#!/bin/bash
# Builds the command on Debian's libraries but for HDF5 2, and tests the reading of HDF5 files.
# Usage: .ci/hdf5-2.sh PREFIX
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/cache.sh

build=build/hdf5-2
mkdir -p $build/pkgconfig
ln -sf "$1/lib/pkgconfig/hdf5.pc" $build/pkgconfig
export PKG_CONFIG_PATH=$PWD/$build/pkgconfig
pkg-config --atleast-version=2 hdf5
cmake -S . -B $build -DSPINREF_WERROR=ON -DSPINREF_TESTS=OFF -DSPINREF_HDF5=ON -DSPINREF_NETCDF=OFF -DSPINREF_MATIO=OFF >/dev/null
cmake --build $build --target spinref --parallel "$(nproc)" >/dev/null
SPINREF=$PWD/$build/spinref SPINREF_NETCDF=0 SPINREF_MATIO=0 SPINREF_HDF5_VERSION=2 \
    /usr/bin/python3 -B -m pytest -q -p no:cacheprovider \
    tests/test_formats.py tests/test_array_files.py tests/test_python_libraries.py -k 'hdf5 and not without_locks'
