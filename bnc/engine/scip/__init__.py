"""Running SCIP so that it can be stopped, and reaching the functions that PySCIPOpt lacks."""
