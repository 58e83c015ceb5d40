threads_dep = dependency('threads')
dl_dep = dependency('dl')
hwloc_dep = dependency('hwloc', required: get_option('hwloc'))
jemalloc_dep = dependency('jemalloc', required: get_option('jemalloc'))

# From the bottom layer up. scripts/layers checks that includes point only down.
tm_sources = files(
  'platform/arrays.cpp',
  'platform/cleanup.c', 'platform/cpu/saved_frames.cpp', 'platform/cpu/stacks.cpp',
  'platform/cpu/vector_unit.cpp', 'platform/htm/abort.cpp', 'platform/machine/affinity.cpp',
  'platform/machine/cpu_quota.cpp', 'platform/machine/numa.cpp',
  'platform/machine/openmp.cpp', 'platform/machine/pages.cpp', 'platform/sanitizers.cpp',
  'platform/sync/crowding.cpp',
  'platform/sync/fence.cpp', 'platform/sync/mutex.cpp', 'platform/sync/wait.cpp',
  'platform/text/escaping.cpp', 'platform/text/message.cpp', 'platform/text/symbols.cpp',
  'platform/text/text.cpp', 'platform/text/text_file.cpp', 'platform/time.cpp',
)
tm_sources += files(
  'sets/log.cpp', 'sets/old_values.cpp', 'sets/reduction.cpp', 'sets/undo_log.cpp',
  'sets/update_set.cpp',
)
tm_sources += files(
  'contention/backoff.cpp', 'contention/commit_heuristics.cpp', 'contention/contender.cpp',
  'contention/manager.cpp', 'contention/pilot.cpp', 'contention/policies.cpp',
)
tm_sources += files(
  'order/log_format.cpp', 'order/log_writer.cpp', 'order/phases.cpp', 'order/positions.cpp',
  'order/recorder.cpp', 'order/replayer.cpp', 'order/round_robin.cpp', 'order/standing_order.cpp',
  'order/thread_names.cpp',
)
tm_sources += files(
  'config/config_file.cpp', 'config/given_settings.cpp', 'config/near_misses.cpp',
  'config/setting_table.cpp', 'config/sources.cpp', 'config/stm_builder_keywords.cpp',
)
tm_sources += files(
  'runtime/access/alone.cpp', 'runtime/access/detours.cpp', 'runtime/access/discarding.cpp',
  'runtime/access/savepoints.cpp', 'runtime/core/attempt.cpp', 'runtime/core/begin.cpp',
  'runtime/core/cancel.cpp', 'runtime/core/commit.cpp', 'runtime/core/fork.cpp',
  'runtime/core/isolation.cpp', 'runtime/core/outside.cpp', 'runtime/core/rollback.cpp',
  'runtime/data/bytes.cpp', 'runtime/data/frames.cpp', 'runtime/data/undo.cpp',
  'runtime/descriptor/failures.cpp', 'runtime/memory/actions.cpp', 'runtime/memory/backlog.cpp',
  'runtime/memory/eras.cpp', 'runtime/memory/reclamation.cpp', 'runtime/ordering/membership.cpp',
  'runtime/ordering/turns.cpp', 'runtime/reductions/mirrors.cpp', 'runtime/reductions/pending.cpp',
  'runtime/reductions/queue.cpp', 'runtime/threads/gate.cpp', 'runtime/threads/registry.cpp',
  'runtime/threads/rivals.cpp',
)
tm_sources += files(
  'engines/auto/auto.cpp', 'engines/auto/chooser.cpp', 'engines/auto/lease.cpp',
  'engines/auto/meter.cpp', 'engines/auto/pace.cpp', 'engines/auto/switchboard.cpp',
  'engines/eager.cpp', 'engines/htm/accesses.cpp', 'engines/htm/attempt.cpp',
  'engines/htm/choice.cpp', 'engines/htm/elision.cpp', 'engines/htm/hybrid.cpp',
  'engines/htm/locked.cpp', 'engines/htm/model.cpp', 'engines/lock.cpp', 'engines/mvcc.cpp',
  'engines/norec.cpp', 'engines/parts/arbitration.cpp', 'engines/parts/stamps.cpp',
  'engines/parts/stripe_locks.cpp', 'engines/parts/versions.cpp',
  'engines/parts/visible_reads.cpp', 'engines/plugin/plugin.cpp', 'engines/redux/redux_cti.cpp',
  'engines/redux/redux_ts.cpp', 'engines/swiss.cpp', 'engines/table.cpp', 'engines/tl2.cpp',
  'engines/tpo/declared.cpp', 'engines/tpo/tpo.cpp', 'engines/two_phase_locking.cpp',
  'engines/destm.cpp', 'engines/epoch.cpp', 'engines/objects/courtesy.cpp',
  'engines/objects/dstm.cpp', 'engines/objects/fstm.cpp', 'engines/objects/record.cpp',
)
tm_sources += files(
  'features/unwinding/interface.cpp',
  'features/unwinding/scopes.cpp', 'features/unwinding/sites.cpp',
)
tm_sources += files('features/declarations/interface.cpp')
tm_sources += files('features/objects/interface.cpp', 'features/objects/versions.cpp')
tm_sources += files(
  'features/waiting/interface.cpp', 'features/waiting/lookout.cpp', 'features/waiting/vigil.cpp',
  'features/waiting/watches.cpp',
)
tm_sources += files('features/pool/pool.cpp')
tm_sources += files(
  'features/splits/accesses.cpp', 'features/splits/copies.cpp', 'features/splits/exact_sum.cpp',
  'features/splits/gathering.cpp', 'features/splits/interface.cpp', 'features/splits/reducer.cpp',
  'features/splits/split.cpp', 'features/splits/table.cpp',
)
tm_sources += files(
  'features/loops/interface.cpp', 'features/loops/loop.cpp', 'features/loops/stride.cpp',
  'features/loops/schedule.cpp',
)
tm_sources += files('features/orders/interface.cpp')
tm_sources += files('features/jumps/interface.cpp')
tm_sources += files(
  'features/barriers/interface.cpp', 'features/barriers/shadow.cpp',
  'features/barriers/speculation.cpp',
)
tm_sources += files(
  'diagnostics/check/check.cpp', 'diagnostics/check/imports.cpp', 'diagnostics/check/races.cpp',
  'diagnostics/check/rehearsal.cpp', 'diagnostics/check/side_effects.cpp',
  'diagnostics/profile/profile.cpp', 'diagnostics/profile/report.cpp',
  'diagnostics/profile/sites.cpp', 'diagnostics/profile/trail.cpp', 'diagnostics/statistics.cpp',
  'diagnostics/thread_sanitizer.cpp', 'diagnostics/trace.cpp',
)
tm_sources += files(
  'api/describe.cpp', 'api/foreign.cpp', 'api/loading.cpp',
  'api/memory.cpp', 'api/mutexes.cpp', 'api/threads.cpp', 'api/transactions.cpp',
)

tm_sources += files(
  'platform/cpu/checkpoint_' + host_machine.cpu_family() + '.S',
  'platform/machine/topology_' + (hwloc_dep.found() ? 'hwloc.cpp' : 'plain.cpp'),
)
tm_sources += files({
  'x86_64': ['platform/htm/tsx.cpp'],
  'ppc64': ['platform/htm/power8.cpp', 'platform/htm/power8_instructions.S'],
}.get(host_machine.cpu_family(), ['platform/htm/none.cpp']))

# The library needs no C++ runtime: it loads faster, stays small, and links into C programs as it
# is. Unwind tables remain, so that a C++ client's exception can pass through.
tm_cpp_args = [
  '-fno-exceptions',
  '-fno-rtti',
  '-fno-threadsafe-statics',
  '-fasynchronous-unwind-tables',
  '-fno-plt',
  version_define,
]
tm_c_args = ['-fexceptions', '-fno-sanitize=thread']
if get_option('b_sanitize') == 'thread'
  # A rollback counts the calls that it leaves, and that count must not include the library's own.
  # ThreadSanitizer ignores fences, which here order only atomic accesses; GCC warns of each.
  tm_cpp_args += cxx.get_id() == 'gcc' ? ['--param=tsan-instrument-func-entry-exit=0', '-Wno-tsan'] \
                                       : ['-mllvm', '-tsan-instrument-func-entry-exit=0']
endif
internal_includes = [public_includes, include_directories('.', 'platform/precompiled')]
tm_private_deps = [threads_dep, dl_dep, hwloc_dep]

tm_objects = static_library(
  'tm-objects', tm_sources,
  c_args: tm_c_args,
  cpp_args: tm_cpp_args,
  cpp_pch: 'platform/precompiled/standard.hpp',
  include_directories: internal_includes,
  dependencies: tm_private_deps,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

# nodelete: threads that outlive a dlclose still run the library's exit hook.
tm_link_args = [
  '-Wl,--version-script=' + meson.current_source_dir() / 'libtm.map',
  '-Wl,-z,nodelete',
  '-Wl,-z,now',
  '-Wl,-Bsymbolic-functions',
]
libtm = shared_library(
  'tm',
  link_whole: tm_objects,
  link_args: tm_link_args,
  link_depends: 'libtm.map',
  link_language: 'c',
  dependencies: tm_private_deps,
  version: meson.project_version(),
  soversion: '1',
  install: true,
)

# jemalloc must be the whole process's allocator or not in use, so programs link it and the library
# does not. No symbol of its own is needed, hence --no-as-needed. Sanitizers bring their own malloc.
allocator_link_args = []
if jemalloc_dep.found() and get_option('b_sanitize') == 'none'
  allocator_link_args = [
    '-L' + jemalloc_dep.get_variable('libdir'),
    '-Wl,--push-state,--no-as-needed,-ljemalloc,--pop-state',
  ]
endif

tm_dep = declare_dependency(
  include_directories: public_includes,
  link_with: libtm,
  link_args: allocator_link_args,
  dependencies: threads_dep,
)

tm_swisstm_dep = declare_dependency(include_directories: '../include/tm/swisstm', dependencies: tm_dep)

# Those of engines/table.cpp; a test compares the two.
tm_engines = [
  'auto', 'eager', 'swiss', 'redux-ts', 'tpo', 'redux-cti', 'norec', 'tl2', '2pl', 'mvcc',
  'epoch', 'destm', 'dstm', 'fstm', 'tsx', 'power8', 'htm-sim', 'hybrid', 'lock',
]

subdir('engines/plugin')
