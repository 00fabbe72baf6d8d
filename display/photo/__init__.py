"""Turn a photograph into a face to flash. This needs Pillow, so the daemon never imports it."""
