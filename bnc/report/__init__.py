"""What is made of a result: the plan for people, and the record for programs."""
