"""The daemon: the speller joined to its devices, its disk and systemd."""
