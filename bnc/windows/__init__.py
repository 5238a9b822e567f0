"""The problem as methods and plug-ins see it: windows of starts, and their costs."""
