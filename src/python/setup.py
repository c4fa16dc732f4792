"""Builds libakquad with the project's Makefile, and puts it inside the package."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
TOP = HERE.parent.parent
LIBRARY = "libakquad.so.1"


def read_version() -> str:
    header = TOP / "include/akquad/version.h"
    if not header.exists():
        raise SystemExit("akquad is built within libakquad's whole source tree, from src/python")
    return ".".join(re.findall(r"#define AKQ_VERSION_[A-Z]+ (\d+)", header.read_text("utf-8")))


class BuildWithLibrary(build_py):  # type: ignore[misc]
    """CC, CFLAGS, LAPACK_LIBS and make's other variables are taken from the environment."""

    def run(self) -> None:
        super().run()
        package = (HERE if self.editable_mode else Path(self.build_lib)) / "akquad"
        jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{os.cpu_count() or 1}"]
        with tempfile.TemporaryDirectory() as folder:
            library = f"{folder}/{LIBRARY}"
            command = ["make", *jobs, f"BUILD={folder}", f"LIBOUT={folder}", library]
            subprocess.run(command, cwd=TOP, check=True)
            shutil.copy(library, package)
        if not self.editable_mode:
            shutil.copy(TOP / "LICENSE", package)


class BinaryDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    """The library ties the wheel to a platform, but ctypes ties it to no version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=read_version(),
    distclass=BinaryDistribution,
    cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython},
)
