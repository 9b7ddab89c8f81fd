# Apart from environment.yml, since most users need no Julia, and its matio holds HDF5 at version 1.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - julia
  - hdf5>=2
