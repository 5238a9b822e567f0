"""What the user states and gets back, and what follows from it."""
