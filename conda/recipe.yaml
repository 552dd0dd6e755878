# Build with: rattler-build build --recipe conda/recipe.yaml --output-dir build/conda
context:
  # A test holds this equal to the version in include/rdfenc/version.hpp.
  version: "1.3.1"

package:
  name: rdfenc
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  script: python -m pip install . --no-deps --no-build-isolation --verbose
  python:
    # The library links neither Python nor ROOT, so one package serves every version of both.
    version_independent: true
    entry_points:
      - rdfenc = rdfenc._cli:main

requirements:
  build:
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.20
    - make
  host:
    - python
    - pip
    - scikit-build-core >=0.11
  run:
    - python >=3.9
    - numpy >=1.23
    - root_base >=6.30
  ignore_run_exports:
    from_package:
      - python

tests:
  - script:
      - rdfenc check

about:
  summary: Jet energy correlators for ROOT's RDataFrame
  license: MIT
  license_file: LICENSE
