"""What every network knows of the jobs: their costs, and the rules that order them."""
