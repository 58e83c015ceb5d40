foreach adapter : ['tinystm', 'itm']
  if import('fs').is_file(adapter / 'meson.build')
    subdir(adapter)
  endif
endforeach
