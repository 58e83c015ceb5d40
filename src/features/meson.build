# Each feature that the option `without` can leave out, with the features that it needs, which come
# before it. scripts/checks/optional-features shows that nothing else depends on a feature.
feature_needs = {
  'unwinding': [],
  'declarations': [],
  'objects': [],
  'waiting': ['unwinding'],
  'commit_order': ['waiting'],
  'blocks': ['waiting', 'unwinding'],
  'pool': [],
  'splits': ['pool'],
  'views': ['splits'],
  'loops': ['pool', 'unwinding'],
  'orders': [],
  'jumps': [],
  'barriers': [],
  'check': ['splits', 'unwinding'],
}

left_out = get_option('without')
foreach feature : left_out
  if feature not in feature_needs
    error(f'-Dwithout: no feature "@feature@"; choose among', ', '.join(feature_needs.keys()))
  endif
endforeach

foreach feature, needs : feature_needs
  foreach needed : needs
    if needed in left_out and feature not in left_out
      message(f'Leaving out @feature@ too, which needs @needed@')
      left_out += feature
    endif
  endforeach
  # The folder of `check` is in diagnostics/.
  if feature not in left_out and feature != 'check'
    subdir(feature)
  endif
endforeach
