# The manual's site, which Zensical builds.
site_name: baseball_spiel
# `make docs` gathers the pages here, in the repository's layout, so that links hold in both places.
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
theme:
  font: false
  features: [navigation.sections, content.code.copy]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, returns_multiple_items: false}
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
nav:
  - Start:
      - Overview: README.md
      - docs/tutorial.md
      - docs/paper.md
      - docs/explorer.md
      - docs/glossary.md
  - Games and solvers:
      - docs/game.md
      - docs/cards.md
      - docs/rematch.md
      - docs/solvers.md
      - docs/game_tree.md
      - docs/search.md
      - docs/learning.md
      - docs/environments.md
      - docs/baselines.md
      - docs/duals.md
      - docs/benchmarking.md
      - docs/performance.md
  - Baseball:
      - docs/matchups.md
      - docs/data.md
      - docs/validation.md
      - data/README.md
  - Look up:
      - docs/commands.md
      - docs/reference.md
      - docs/architecture.md
      - CONTRIBUTING.md
