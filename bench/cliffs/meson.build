cliffs_bench = executable('cliffs-bench', 'cell.cpp', 'features.cpp', 'main.cpp',
                          dependencies: [tm_dep, dependency('threads')],
                          override_options: ['cpp_std=c++17'])
test('cliffs-bench', cliffs_bench, suite: 'bench', timeout: 300,
     args: ['--results-only', '--beside', 'none', '--threads', '2', '--sizes', '1', '--ms', '1',
            '--limit', '120'])
