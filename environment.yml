# conda env create --file environment.yml && conda activate nea-workbench
# Conda provides Python; pip installs this checkout with the dependencies of pyproject.toml.
name: nea-workbench
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --editable .[export]
