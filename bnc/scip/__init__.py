"""The time-indexed model in SCIP, and the adapters from plug-ins to its callbacks."""
