"""Services that know nothing of scheduling."""
