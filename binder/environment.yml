# postBuild installs the package, with the dependencies of pyproject.toml.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
