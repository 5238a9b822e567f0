"""The exact methods, one to a folder.

Each folder's `__init__` says what the method computes, when it applies and whose it is. It holds
the method's `Scope`, and a `solve` that does nothing outside it and loads heavy modules late.
"""
