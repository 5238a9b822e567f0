"""From the exact times of a problem to the whole steps that methods see, and back."""
