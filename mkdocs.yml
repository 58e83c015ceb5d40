site_name: libtm
site_dir: build-manual
strict: true
use_directory_urls: false  # so that the site also works from files
theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
  navigation_depth: 2
extra_css: [manual.css]
nav:
  - libtm: index.md
  - Start:
      - start/concepts.md
      - start/choosing.md
      - start/install.md
      - start/tour-cpp.md
      - start/tour-c.md
  - Guides:
      - guides/from-a-mutex.md
      - guides/cpp.md
      - guides/waiting.md
      - guides/irregular-loops.md
      - guides/fortran.md
      - guides/mpi.md
      - guides/loops.md
      - guides/barriers.md
      - guides/threads.md
      - guides/determinism.md
      - guides/debugging.md
      - guides/troubleshooting.md
  - Porting:
      - GCC: porting/gcc.md
      - STAMP and TL2: porting/stamp.md
      - TinySTM: porting/tinystm.md
      - SwissTM: porting/swisstm.md
  - Reference:
      - reference/names.md
      - reference/c.md
      - reference/cpp.md
      - reference/containers.md
      - reference/atomic.md
      - reference/engines.md
      - reference/contention.md
      - reference/hardware.md
      - reference/settings.md
      - reference/config.md
      - reference/statistics.md
      - reference/limits.md
      - reference/plug-ins.md
      - reference/tm-info.md
      - reference/tm-trace.md
      - reference/tm-bench.md
  - Measurements:
      - measurements/performance.md
      - measurements/results.md
      - measurements/workloads.md
      - measurements/cliffs.md
  - Internals:
      - internals/design.md
      - internals/correctness.md
      - internals/bibliography.md
