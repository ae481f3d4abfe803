name: fcreport
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jupyterlab
  - pip
  - pip:
      - --editable .
