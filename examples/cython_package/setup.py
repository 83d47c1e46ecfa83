from Cython.Build import cythonize
from setuptools import Extension, setup

import twosms

include = [twosms.get_include()]
extension = Extension("jackknife", ["jackknife.pyx"], include_dirs=include)
setup(ext_modules=cythonize([extension], include_path=include, build_dir="build"), py_modules=[])
