"""EEG amplifiers, as one stream of timed samples that survives their faults."""
