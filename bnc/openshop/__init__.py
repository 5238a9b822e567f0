"""The unit-time open shop of Cheng and Shakhlevich."""
