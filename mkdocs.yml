site_name: ejecta
site_dir: build-manual
use_directory_urls: false  # so that the pages also open from a folder
theme: {name: readthedocs, highlightjs: false, titles_only: false}
hooks: [tools/manual/source_links.py]
strict: true
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

nav:
  - Contents: index.md
  - Getting started:
      - Installing: install.md
      - Tutorial: tutorial.md
      - Gallery: gallery.md
      - From iSALE or miluphcuda: from_other_codes.md
      - Limits: limits.md
  - How to:
      - Describe a problem: configuration.md
      - Use metals: solids.md
      - Use rock, sand and explosives: rock.md
      - Use your own tables: tables.md
      - Let bodies slide and part: contact.md
      - Test a material: materials_test.md
      - Measure a run: measures.md
      - Draw a run: pictures.md
      - Work from Python: python.md
      - Resume and sweep: batch.md
      - Run on a GPU: gpu.md
      - Run on several GPUs or machines: ranks.md
      - Profile: profiling.md
      - Run chains: chain.md
      - Measure chains: chain_measures.md
  - Reference:
      - Keys: keys.md
      - Output: output.md
      - Validation: validation.md
      - Verification: verification.md
      - Performance: performance.md
  - Method:
      - Fluids: method.md
      - Solids: method_solids.md
      - Contact: method_contact.md
      - Dashpots: dashpot.md
      - Quanta: quanta.md
      - Plane materials: plane.md
      - Pasta and Ulam: pasta_ulam.md
  - Contributing:
      - Architecture: architecture.md
      - Building and testing: testing.md
      - Extending: extending.md
      - The CUDA simulator: source/tools/cudasim/README.md
