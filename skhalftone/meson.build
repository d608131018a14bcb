# Compiled modules. The top-level file installs the Python sources and tables.

# Threads share 64-bit counters, for which older 32-bit processors need a library.
has_atomics = cc.links(
  'long long counter; int main(void) { return __atomic_fetch_add(&counter, 1, __ATOMIC_RELAXED); }',
  name: '64-bit atomics',
)
atomics = has_atomics ? [] : cc.find_library('atomic', required: false)

subdir('_engine')
py.extension_module(
  '_ed',
  ['_ed.pyx', '_engine/_native/cpu.c'],
  c_args: built + cc.get_supported_arguments('-Wno-unused-but-set-variable'),
  cython_args: ['-I', meson.current_source_dir() / '_engine'],
  include_directories: '_engine/_native',
  link_with: libraries,
  dependencies: atomics,
  install: true,
  subdir: 'skhalftone',
)
subdir('_search')
subdir('_targets')
