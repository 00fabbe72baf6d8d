"""What recordings say about a person and a paradigm, and the page that shows it."""
