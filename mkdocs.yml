site_name: fish_school
site_description: Leaderless fish schooling for differential-drive robots
exclude_docs: |
  *.py
  *.dot
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # which would load from another site
extra_css: [site.css]
plugins: [search]
markdown_extensions:
  - toc: {permalink: true}

strict: true
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

nav:
  - Home: index.md
  - Get started:
      - get_started/installation.md
      - get_started/first_simulation.md
  - Tutorials:
      - tutorials/own_scenario.md
      - tutorials/vicsek.md
      - tutorials/turtlebots.md
  - How-to guides:
      - how_to/operate.md
      - how_to/maps.md
      - how_to/tuning.md
      - how_to/robots.md
      - how_to/networks.md
      - how_to/gazebo.md
      - how_to/own_gazebo.md
      - how_to/launching.md
      - how_to/analyse.md
      - how_to/sweeps.md
      - troubleshooting.md
  - Concepts:
      - concepts/model.md
      - concepts/safety.md
      - concepts/poses.md
      - concepts/localisation.md
      - concepts/navigation.md
      - concepts/school_state.md
  - Reference:
      - reference/commands.md
      - reference/scenarios.md
      - reference/rules.md
      - reference/nodes.md
      - reference/measures.md
      - reference/recordings.md
      - reference/python.md
      - reference/glossary.md
  - The project:
      - validation.md
      - papers/README.md
      - The papers' claims: papers/results.md
      - development.md
