name: coea
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3.0
  - filelock>=3.30
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - loky>=3.5
  - matplotlib>=3.9
  - nbval>=0.11
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - python-flint>=0.8
  - scipy>=1.15
  - seaborn>=0.13
  - tqdm>=4.66
  - typer>=0.16
  - pip
  - pip:
      - -e .
