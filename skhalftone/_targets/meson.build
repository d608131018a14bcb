py.extension_module('_color_grid', '_color_grid.pyx', install: true, subdir: 'skhalftone/_targets')
