project(
  'skhalftone', 'c', 'cython',
  version: files('skhalftone/_version.txt'),
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=gnu11,c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# A fused multiply-add rounds differently, and one rounding changes a tenth of the dots.
add_project_arguments(
  cc.get_supported_arguments('-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math'),
  language: 'c',
)
add_project_arguments(
  '-Xboundscheck=@0@'.format(get_option('boundscheck') ? 'True' : 'False'),
  '-Xwraparound=False', '-Xcdivision=True', '-Xinitializedcheck=False', '-Xlanguage_level=3',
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
