"""The keyboard: its layouts, what each key does, and how likely each is to be wanted."""
