"""Links to AAC devices, fed from one durable outbox."""
