"""The formatted checkpoint, as far as Gaussian and Q-Chem share it."""
