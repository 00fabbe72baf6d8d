"""What the person is likely to type next: a shipped model, and what it learns from them."""
