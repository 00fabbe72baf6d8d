"""Devices: amplifiers in, AAC links out. Nothing here knows of spelling."""
