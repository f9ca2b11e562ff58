site_name: spindleflow
strict: true
use_directory_urls: false  # so that the pages also open from a folder
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy, search.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [scripts]
          options:
            docstring_style: numpy
            show_source: false
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            separate_signature: true
            members: false
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - how-to/install.md
      - how-to/your-cohort.md
      - how-to/warnings.md
      - how-to/statistics.md
      - how-to/viewer.md
      - how-to/reruns.md
      - how-to/robustness.md
      - how-to/cues.md
      - how-to/switching.md
      - how-to/reproducing.md
      - how-to/library.md
      - how-to/clusters.md
      - how-to/snakemake.md
      - how-to/extending.md
      - how-to/upgrading.md
  - Explanations:
      - explanation/preprocessing.md
      - explanation/detectors.md
      - explanation/accuracy.md
      - explanation/sensitivity.md
      - explanation/nights.md
      - explanation/methods.md
      - explanation/reproduction.md
      - explanation/models.md
      - explanation/verdicts.md
      - explanation/performance.md
  - Reference:
      - reference/commands.md
      - reference/sheet.md
      - reference/parameters.md
      - reference/formats.md
      - reference/outputs.md
      - reference/tables.md
      - reference/measures.md
      - reference/corrections.md
      - reference/api.md
      - reference/plugin.md
      - reference/glossary.md
      - reference/references.md
  - architecture.md
