"""What the user states and gets back, what follows from it, and the independent check."""
