py.extension_module('_dbs', '_dbs.pyx', install: true, subdir: 'skhalftone/_search')
