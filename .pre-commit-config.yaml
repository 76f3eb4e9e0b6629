# The hook is `make lint` itself, so the two cannot drift apart.
repos:
  - repo: local
    hooks:
      - id: lint
        name: Ruff, mypy and the import layers
        entry: make lint
        language: system
        files: \.(pyi?|ipynb|toml)$
        pass_filenames: false
