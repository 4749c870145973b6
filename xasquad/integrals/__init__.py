"""Transition tensors from orbitals and amplitudes."""
