"""Level one: the network with a node for each time."""
