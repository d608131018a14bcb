# One source, built for each instruction set: its floats per vector, and its flags.
backends = {'none': [1, []]}
has_vectors = cc.compiles(
  '''typedef float vf __attribute__((vector_size(16)));
     typedef int vi __attribute__((vector_size(16)));
     vi f(vf a) { return __builtin_convertvector(a, vi); }''',
  name: 'portable vector types',
)
if has_vectors and host_machine.endian() == 'little'
  offered = {'baseline': [4, []]}
  if host_machine.cpu_family() == 'x86_64'
    offered += {
      'avx2': [8, ['-mavx2']],
      'avx512': [16, ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']],
    }
  endif
  foreach name, backend : offered
    if name in get_option('simd') and cc.has_multi_arguments(backend[1])
      backends += {name: backend}
    endif
  endforeach
endif

libraries = []
built = []
foreach name, backend : backends
  sources = [
    '_native/backend.c', '_native/codes.c', '_native/detail.c', '_native/feeds.c',
    '_native/samples.c',
  ]
  lanes = ['_native/wavefront.c', '_native/compact.c', '_native/segments.c']
  libraries += static_library(
    name,
    name == 'none' ? sources : sources + lanes,
    c_args: ['-DBACKEND=' + name, '-DLANES=@0@'.format(backend[0])] + backend[1],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
  built += '-DHAVE_' + name
endforeach
