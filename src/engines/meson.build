tm_sources += files(
  'auto/auto.cpp', 'auto/chooser.cpp', 'auto/lease.cpp', 'auto/meter.cpp', 'auto/pace.cpp',
  'auto/switchboard.cpp', 'destm.cpp', 'eager.cpp', 'epoch.cpp', 'htm/accesses.cpp',
  'htm/attempt.cpp', 'htm/choice.cpp', 'htm/elision.cpp', 'htm/hybrid.cpp', 'htm/locked.cpp',
  'htm/model.cpp', 'lock.cpp', 'mvcc.cpp', 'norec.cpp', 'objects/priority.cpp', 'objects/dstm.cpp',
  'objects/eras.cpp',
  'objects/fstm.cpp', 'objects/record.cpp', 'parts/arbitration.cpp', 'parts/stamps.cpp',
  'parts/stripe_locks.cpp', 'parts/versions.cpp', 'parts/visible_reads.cpp', 'plugin/plugin.cpp',
  'redux/redux_cti.cpp', 'redux/redux_ts.cpp', 'swiss.cpp', 'table.cpp', 'tl2.cpp',
  'tpo/declared.cpp', 'tpo/tpo.cpp', 'two_phase_locking.cpp',
)
