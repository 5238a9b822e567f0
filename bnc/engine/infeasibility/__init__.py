"""Finding the jobs that leave a problem without a schedule."""
