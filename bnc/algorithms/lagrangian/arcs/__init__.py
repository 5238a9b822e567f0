"""Level two: the network with an arc for each job that follows another."""
