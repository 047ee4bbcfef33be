from glob import glob

from setuptools import Extension, setup

core = Extension(
    "lfpl.vm._core",
    sources=sorted(glob("lfpl/vm/*.c")),
    depends=sorted(glob("lfpl/vm/*.h")),
    extra_compile_args=["-std=c11", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden"],
)
setup(ext_modules=[core])
