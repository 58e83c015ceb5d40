# GCC's keywords, for `tm-cc -fgnu-tm`. This part of the plug-in needs Clang's headers, beside LLVM's.
keyword_versions = []
keyword_plugins = []
foreach version : clang_versions
  includes = run_command('llvm-config-' + version, '--includedir', check: true).stdout().strip()
  if not import('fs').exists(includes / 'clang/Lex/Pragma.h')
    warning(f'without libclang-@version@-dev, tm-cc -fgnu-tm takes only plain blocks and cancels')
    continue
  endif
  keyword_versions += version
  keyword_plugins += shared_module(
    'keywords-' + version, 'keywords.cpp',
    name_prefix: '',
    cpp_args: ['-isystem' + includes, '-fno-exceptions', '-fno-rtti'],
    gnu_symbol_visibility: 'inlineshidden',
    override_options: ['optimization=0', 'debug=false'],
    install: true,
    install_dir: installed_plugin_dir / 'gnu_tm',
  )
endforeach
