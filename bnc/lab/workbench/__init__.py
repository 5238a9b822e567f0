"""Trying a cut class: are its cuts valid and maximal, and how much of the gap do they close?"""
