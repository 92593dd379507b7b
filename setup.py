"""Compile the kernels.

MOOCORE_CHECKED=1 restores bounds checks; MOOCORE_OPENMP=0 builds without threads.
"""

import multiprocessing
import os
import tempfile
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("src/moocore/_kernels")
CHECKED = os.environ.get("MOOCORE_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/cython"
# One copy of Cython's memoryview code serves every kernel, which shrinks the build and the wheel.
SHARED = "moocore._kernels._memoryviews"
# Workers that are not forked would run this script again.
TRANSLATORS = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_max_threads() < 1; }\n"


class BuildKernels(build_ext):
    def build_extensions(self):
        msvc = self.compiler.compiler_type == "msvc"
        # Fused multiply-adds would make results depend on the processor.
        compile_args = ["/O2"] if msvc else ["-O3", "-ffp-contract=off", "-fno-math-errno"]
        if not msvc:
            compile_args.append("-O1" if CHECKED else "-g0")
        openmp = ["/openmp"] if msvc else ["-fopenmp"]
        if os.environ.get("MOOCORE_OPENMP") == "0" or not self.accepts(openmp, msvc):
            openmp = []
        for extension in self.extensions:
            extension.extra_compile_args = compile_args + openmp
            extension.extra_link_args = [] if msvc else openmp
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def accepts(self, flags, msvc):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(OPENMP_PROBE)
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=flags)
                self.compiler.link_executable(
                    objects, "probe", folder, extra_postargs=[] if msvc else flags
                )
            except (CompileError, LinkError):
                return False
        return True


def extension(source):
    return Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix(), source.parent.as_posix(), numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        depends=sorted(header.as_posix() for header in source.parent.glob("*.h")),
    )


setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        [
            Extension(SHARED, [f"{BUILD}/_memoryviews.c"]),
            *(extension(source) for source in sorted(KERNELS.rglob("*.pyx"))),
        ],
        shared_utility_qualified_name=SHARED,
        build_dir=BUILD,
        nthreads=TRANSLATORS,
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
)
