"""The fixed-point signal kernel: filter, bin, winsorize and score. See docs/kernel.md."""

from facespell.native.design import design_filter
from facespell.native.filter import UV_PER_COUNT, Filter, backend
from facespell.native.scorer import Scorer
from facespell.native.stream import Stream, Window

__all__ = ["UV_PER_COUNT", "Filter", "Scorer", "Stream", "Window", "backend", "design_filter"]
