# The inner loops are built for each of the engine's `backends`.
search_loops = []
foreach name, backend : backends
  search_loops += static_library(
    'search_' + name,
    '_native/loops.c',
    c_args: ['-DLOOPS=loops_' + name] + backend[1],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach
py.extension_module(
  '_dbs',
  '_dbs.pyx',
  c_args: built,
  include_directories: '_native',
  link_with: search_loops,
  install: true,
  subdir: 'skhalftone/_search',
)
