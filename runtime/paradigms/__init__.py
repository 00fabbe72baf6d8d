"""What flashes, when, and how the response is read."""
