"""What all algorithms share: whole steps, the grid, timing an order, and the `Run`."""
