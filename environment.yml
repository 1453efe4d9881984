# Written by `make lock`. Conda supplies Python; the packages and their versions are the lock file's.
name: gaitbook
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - make
  - pip:
      - --constraint requirements.lock
      - --editable .[lab,dev]
