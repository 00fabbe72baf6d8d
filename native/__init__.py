"""The fixed-point signal kernel."""
