"""Paradigms, decoding, language, recordings, the service and the command line."""
