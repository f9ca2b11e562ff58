# conda env create --file envs/conda.yaml, then in the clone: pip install --no-deps .
name: spindleflow
channels: [conda-forge]
dependencies:
  - python=3.14
  - libarchive
  - pip
  - pip:
      - -r requirements.txt
