"""Draws a scene, and says when it reached the glass. Nothing here knows of EEG."""
