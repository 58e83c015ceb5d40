if not gnu_tm_dep.found()
  subdir_done()
endif

itm_example = executable('itm-ordered-sum', 'ordered-sum.c', dependencies: [tm_dep, gnu_tm_dep])
foreach engine : tm_engines
  test('itm-ordered-sum-' + engine, itm_example,
       env: {'TM_ALGO': engine, 'LD_LIBRARY_PATH': libitm_dir},
       depends: libitm, suite: 'examples', timeout: 300)
endforeach
