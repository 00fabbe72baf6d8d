"""A simulated person, and the daemon run around them."""
