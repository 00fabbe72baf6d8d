"""From EEG and flashes to choices. See docs/decoding.md."""
