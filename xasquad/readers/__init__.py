"""Readers: the only code that knows a program's name, units or signs."""
