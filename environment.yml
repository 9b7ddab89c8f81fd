# All that spinref needs, from conda-forge and without root: see docs/install.md.
name: spinref
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - c-compiler
  - binutils
  - cmake
  - make
  - pkg-config
  - libflint
  - gmp
  - mpfr
  - json-c
  - nettle
  - zlib
  - libiconv
  # For the jobs that need them
  - libopenblas
  - libzip
  - hdf5
  - libnetcdf
  - libmatio
  - gnuplot
  # For the Python package
  - python
  - pip
  - setuptools
  - numpy
  - pandas
  - sympy
  # For the quick tests
  - cmocka
  - cxx-compiler
  - openmpi
  - pari
  - time
  - pytest
  - h5py
  - netcdf4
  - networkx
  - pillow
  - scipy
  - xarray
