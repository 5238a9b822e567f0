"""When the machine is off: shifts and breaks."""
