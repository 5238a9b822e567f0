"""The plan for people. Each format is imported on use, for a quick start."""
