tickets_example = executable('tickets', 'tickets.c', dependencies: tm_dep)
if not meson.is_cross_build()
  test('catch-and-replay', find_program('catch-and-replay.sh'),
       args: tickets_example, suite: 'examples', timeout: 300)
endif
