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
            filters: ["!^_"]
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, returns_multiple_items: false}
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
nav:
  - Overview: README.md
  - For researchers:
      - docs/tutorial.md
      - docs/game.md
      - docs/cards.md
      - docs/rematch.md
      - docs/solvers.md
      - docs/scoring.md
      - docs/game_tree.md
      - docs/search.md
      - docs/environments.md
      - docs/baselines.md
      - docs/libraries.md
      - docs/benchmarking.md
      - docs/performance.md
      - docs/policy_files.md
      - docs/explorer.md
      - docs/paper.md
      - docs/duals.md
  - For analysts:
      - docs/matchups.md
      - docs/limits.md
      - docs/data.md
      - docs/validation.md
      - data/README.md
  - For contributors:
      - docs/architecture.md
      - CONTRIBUTING.md
  - Look up:
      - docs/glossary.md
      - docs/commands.md
      - docs/reference.md
