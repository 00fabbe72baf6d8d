"""Builds the shipped language files: `python -m facespell.runtime.language.building`."""
