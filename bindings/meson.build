# Both need views. A sanitizer or another CPU would need its own MPI and Fortran runtime.
can_bind = 'views' not in left_out
is_plain_build = get_option('b_sanitize') == 'none' and not meson.is_cross_build()
binding_options = {}
foreach name : ['fortran', 'mpi']
  binding_options += {
    name: get_option(name).require(can_bind, error_message: 'it needs the feature "views"')
                          .disable_auto_if(not is_plain_build),
  }
endforeach

subdir('fortran')
subdir('mpi')
