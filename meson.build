project(
  'skhalftone', 'c', 'cython',
  version: files('skhalftone/_version.txt'),
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=gnu11,c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# A fused multiply-add rounds differently, and one rounding changes a tenth of the dots.
float_args = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
if host_machine.cpu_family() == 'x86'
  float_args += ['-msse2', '-mfpmath=sse']  # the x87 unit keeps extra bits
endif
foreach argument : cc.get_id() == 'msvc' ? [] : float_args  # MSVC 2022 does not fuse
  prefix = cc.get_id() == 'clang-cl' ? '/clang:' : ''
  add_project_arguments(cc.get_supported_arguments(prefix + argument), language: 'c')
endforeach

# On Windows, GCC stores AVX registers as if the stack were aligned for them (its bug 54412).
if host_machine.system() == 'windows' and host_machine.cpu_family() == 'x86_64' and cc.get_id() == 'gcc'
  add_project_arguments('-Wa,-muse-unaligned-vector-move', language: 'c')
endif

add_project_arguments(
  '-Xboundscheck=@0@'.format(get_option('boundscheck') ? 'True' : 'False'),
  '-Xwraparound=False', '-Xcdivision=True', '-Xinitializedcheck=False', '-Xlanguage_level=3',
  '-Xfreethreading_compatible=True',  # no module keeps state that a call changes
  language: 'cython',
)

install_subdir(
  'skhalftone',
  install_dir: py.get_install_dir(),
  exclude_directories: ['_engine/_native', '__pycache__'],
  exclude_files: ['meson.build', '_engine/meson.build', '_search/meson.build', '_targets/meson.build'],
  install_tag: 'python-runtime',
)
subdir('skhalftone')
