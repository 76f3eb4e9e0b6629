site_name: exactkde
site_description: Kernel density estimates and region probabilities on the circle and the sphere
site_dir: build/site
strict: true
use_directory_urls: false  # so that the links work from a folder too
extra_css: [site.css]
exclude_docs: "*.py*"
hooks: [docs/hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: { primary: deep orange, accent: deep orange }
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            extensions: [docs/hooks.py:PlainDocstrings]
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            show_bases: false
            show_overloads: false
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            line_length: 80

nav:
  - Home: index.md
  - Start:
      - start/earthquakes.md
      - start/winds.md
      - start/animals.md
      - start/sky.md
      - start/testing.md
  - Manual:
      - guide.md
      - units.md
      - forecasts.md
      - files.md
      - reference-values.md
      - precision.md
      - performance.md
      - paper.md
  - Reference:
      - api.md
      - commands.md
      - architecture.md
      - changelog.md
