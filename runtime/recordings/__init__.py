"""EEG with its flashes, on disk and in memory."""
