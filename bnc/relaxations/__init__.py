"""Bounds that need no time grid."""
