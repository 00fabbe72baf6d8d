"""How cffi compiles the kernel. setup.py runs this file from the top of the checkout."""

import re
from pathlib import Path

from cffi import FFI

SOURCE = Path("native/src")

builder = FFI()
builder.cdef(re.sub(r"(?m)^#(include|pragma).*", "", (SOURCE / "kernel.h").read_text("utf-8")))
builder.set_source(
    "facespell.native._kernel",
    '#include "kernel.h"',
    sources=sorted(map(str, SOURCE.glob("*.c"))),
    depends=sorted(map(str, SOURCE.glob("*.h"))),
    include_dirs=[str(SOURCE)],
    extra_compile_args=["-O3", "-ffp-contract=off", "-fvisibility=hidden"],
)
