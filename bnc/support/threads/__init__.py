"""Sharing out work among threads."""
