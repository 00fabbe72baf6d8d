"""What pyproject.toml cannot say: four top-level folders share one namespace, and the kernel."""

from setuptools import find_packages, setup

FOLDERS = ("native", "firmware_bridge", "display", "runtime")
NOT_INSTALLED = ("*.pyc", "*.so", "*.o", "*.c", "*.h", "*.tmp", "*~")

setup(
    package_dir={f"facespell.{folder}": folder for folder in FOLDERS},
    packages=[
        f"facespell.{package}"
        for package in find_packages(include=[*FOLDERS, *(f"{folder}.*" for folder in FOLDERS)])
    ],
    # Every file that is not hidden is data, so that a new preset or font needs no entry here.
    include_package_data=False,
    package_data={"": ["**/*"]},
    exclude_package_data={"": list(NOT_INSTALLED)},
    cffi_modules=["native/build_kernel.py:builder"],
)
