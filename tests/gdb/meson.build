gdb = find_program('gdb', required: false)
gdb_python = find_program('python3', required: false)
is_debuggable = not meson.is_cross_build() and get_option('b_sanitize') == 'none'
if gdb.found() and gdb_python.found() and is_debuggable
  debugged = executable('debugged', 'program.cpp', dependencies: tm_dep,
                        override_options: ['optimization=0', 'debug=true'])
  test('gdb-printers', gdb_python, suite: 'tools', timeout: 120,
       args: [files('test_printers.py'), gdb.full_path(),
              files('../../tools/gdb/printers.py', 'program.cpp'), debugged])
endif
