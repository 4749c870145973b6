"""The core-excited states of a ground state, by linear response from one 1s hole at a time."""
