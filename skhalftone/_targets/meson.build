foreach name : ['_color_grid', '_projection']
  py.extension_module(
    name, name + '.pyx',
    dependencies: cc.find_library('m', required: false),
    install: true,
    subdir: 'skhalftone/_targets',
  )
endforeach
