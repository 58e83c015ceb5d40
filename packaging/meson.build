pkgconfig = import('pkgconfig')
pkgconfig.generate(
  name: 'tm',
  description: 'Transactional memory runtime',
  libraries: ['-L${libdir}', '-ltm', allocator_link_args, '-pthread'],
)
pkgconfig.generate(
  name: 'tm-stamp',
  description: 'STAMP\'s STM interface on libtm',
  subdirs: 'tm/stamp',
  requires: 'tm',
)
