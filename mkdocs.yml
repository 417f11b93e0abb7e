# `make docs` builds the manual into site/. Its pages need no network.
site_name: Colburn
strict: true
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/symbols.py
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css:
  - manual.css
nav:
  - Start here: index.md
  - Guides:
      - A naphthalene test: guides/naphthalene.md
      - A fit for a paper: guides/paper.md
  - Rigs:
      - rigs/index.md
      - rigs/heated-body.md
      - rigs/heated-tube.md
      - rigs/heat-exchanger.md
      - rigs/cooling-curve.md
      - rigs/fin.md
      - rigs/naphthalene-weighing.md
      - rigs/naphthalene-depth.md
      - rigs/evaporation.md
      - rigs/limiting-current.md
      - rigs/friction.md
      - rigs/natural-convection.md
      - Reduced runs: rigs/reduced.md
  - Your data:
      - sheets.md
      - drafts.md
      - logs.md
      - shapes.md
      - lab.md
      - windows.md
  - The results:
      - Correlations: correlations.md
      - Analogies and predictions: analogies.md
      - uncertainty.md
      - Assumptions: assumptions.md
      - findings.md
  - Reference:
      - campaign.md
      - inputs.md
      - calculators.md
      - Built-in coefficients: coefficients.md
      - api.md
  - The project:
      - validation.md
      - benchmarks.md
      - architecture.md
