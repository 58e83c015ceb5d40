# Generated programs that make and drop vars and containers. scripts/checks/generated runs the
# Python generator beside them.
ownership_tests = executable(
  'ownership-tests',
  'ownership/interpreter.cpp', 'ownership/main.cpp', 'ownership/model.cpp', 'ownership/program.cpp',
  'ownership/real_objects.cpp', 'ownership/real_world.cpp', 'ownership/storage.cpp',
  dependencies: test_support_dep,
  # Optimised, the containers' templates take longer to compile than all programs take to run.
  override_options: ['optimization=0'],
)

foreach name, settings : every_way_to_run
  test('ownership-' + name, ownership_tests, env: settings, suite: 'generated', timeout: 600)
endforeach
