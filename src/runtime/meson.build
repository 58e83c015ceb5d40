tm_sources += files(
  'access/alone.cpp', 'access/detours.cpp', 'access/discarding.cpp', 'access/savepoints.cpp',
  'core/attempt.cpp', 'core/begin.cpp', 'core/cancel.cpp', 'core/commit.cpp', 'core/fork.cpp',
  'core/isolation.cpp', 'core/outside.cpp', 'core/rollback.cpp',
  'core/suspension.cpp', 'data/bytes.cpp',
  'data/frames.cpp', 'data/undo.cpp', 'descriptor/failures.cpp', 'memory/actions.cpp',
  'memory/backlog.cpp', 'memory/forgetting.cpp', 'memory/lifetimes.cpp',
  'threads/quiescence.cpp', 'memory/reclamation.cpp', 'ordering/membership.cpp',
  'ordering/turns.cpp', 'reductions/mirrors.cpp', 'reductions/pending.cpp', 'reductions/queue.cpp',
  'reductions/rows.cpp', 'threads/gate.cpp', 'threads/registry.cpp', 'threads/enemies.cpp',
)
