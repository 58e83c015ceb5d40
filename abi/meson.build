subdir('tinystm')
subdir('itm')
