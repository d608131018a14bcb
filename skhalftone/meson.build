# Compiled modules. The top-level file installs the Python sources and tables.

subdir('_engine')
py.extension_module(
  '_ed',
  ['_ed.pyx', '_engine/_native/cpu.c'],
  c_args: built + cc.get_supported_arguments('-Wno-unused-but-set-variable'),
  cython_args: ['-I', meson.current_source_dir() / '_engine'],
  include_directories: '_engine/_native',
  link_with: libraries,
  install: true,
  subdir: 'skhalftone',
)
subdir('_search')
subdir('_targets')
