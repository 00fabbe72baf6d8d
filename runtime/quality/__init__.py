"""Whether the signal can be trusted: the electrodes, and the delay of the screen."""
