"""The speller: a state machine without I/O, to which time is a parameter."""
