# The Clang plug-in, once for each version of LLVM, and the wrappers that load it. The wrappers of
# the build directory work without an installation.
clang_option = get_option('clang').require(
  'blocks' not in left_out, error_message: 'it needs the feature "blocks"',
).disable_auto_if(get_option('b_sanitize') != 'none' or meson.is_cross_build())

installed_plugin_dir = get_option('libdir') / 'tm' / 'clang'
clang_versions = []
clang_plugins = []
foreach version : clang_option.allowed() ? get_option('clang_versions') : []
  llvm_config = find_program('llvm-config-' + version, required: false)
  if not llvm_config.found() or not find_program('clang-' + version, required: false).found()
    continue
  endif
  llvm_includes = run_command(llvm_config, '--includedir', check: true).stdout().strip()
  if not import('fs').exists(llvm_includes / 'llvm/IR/Module.h')
    continue
  endif
  clang_versions += version
  # Clang itself has the code of LLVM. Little of a compiler's time is spent here, and LLVM's headers
  # are slow to compile well.
  clang_plugins += shared_module(
    'plugin-' + version,
    'accesses.cpp', 'clone.cpp', 'find.cpp', 'library.cpp', 'outline.cpp', 'plugin.cpp',
    'privacy.cpp', 'reductions.cpp', 'report.cpp', 'rewrite.cpp', 'summarise.cpp',
    name_prefix: '',
    cpp_args: ['-isystem' + llvm_includes, '-fno-exceptions', '-fno-rtti', version_define],
    cpp_pch: 'precompiled/llvm.hpp',
    include_directories: public_includes,
    gnu_symbol_visibility: 'inlineshidden',
    override_options: ['optimization=0', 'debug=false'],
    install: true,
    install_dir: installed_plugin_dir,
  )
endforeach

has_clang_plugin = clang_versions.length() != 0
if not has_clang_plugin
  if clang_option.enabled()
    error('-Dclang=enabled needs clang-N and llvm-N-dev, for N among', get_option('clang_versions'))
  endif
  subdir_done()
endif

install_subdir('include', install_dir: installed_plugin_dir)
subdir('gnu_tm')

# glibc unwinds an exiting thread with libgcc_s, so a program on libc++ must not take LLVM's unwinder.
clang_libraries = ['-ltm-llvm', '-ltm', '-pthread', '-lgcc_s']
prefix = get_option('prefix')
wrapper_places = {
  'built': {
    'plugins': meson.current_build_dir(),
    'overrides': meson.current_source_dir() / 'include',
    'headers': [meson.project_source_root() / 'include'],
    'libraries': [meson.project_build_root() / 'src', meson.project_build_root() / 'abi/llvm'],
  },
  'installed': {
    'plugins': prefix / installed_plugin_dir,
    'overrides': prefix / installed_plugin_dir / 'include',
    'headers': needs_rpath ? [prefix / get_option('includedir')] : [],
    'libraries': needs_rpath ? [prefix / get_option('libdir')] : [],
  },
}
wrappers = {}
foreach where, places : wrapper_places
  compile_flags = ['-isystem', '"@0@"'.format(places['overrides'])]
  foreach folder : places['headers']
    compile_flags += f'"-I@folder@"'
  endforeach
  link_flags = []
  foreach folder : places['libraries']
    link_flags += [f'"-L@folder@"', f'"-Wl,-rpath,@folder@"']
  endforeach
  foreach name, driver : {'tm-cc': 'clang', 'tm-c++': 'clang++'}
    wrapper = configure_file(
      input: 'wrapper.in',
      output: where == 'built' ? name : name + '.installed',
      configuration: {
        'NAME': name,
        'DRIVER': driver,
        'VERSIONS': ' '.join(clang_versions),
        'PLUGIN_DIR': '"@0@"'.format(places['plugins']),
        'COMPILE_FLAGS': ' '.join(compile_flags),
        'ALLOCATOR_FLAGS': ' '.join(allocator_link_args),
        'LINK_FLAGS': ' '.join(link_flags + clang_libraries),
      },
    )
    if where == 'built'
      wrappers += {name: find_program(wrapper)}
    else
      install_data(wrapper, rename: name, install_dir: get_option('bindir'), install_mode: 'rwxr-xr-x')
    endif
  endforeach
endforeach
wrapper_needs = [clang_plugins, keyword_plugins, libtm, libtm_llvm]
