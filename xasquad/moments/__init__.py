"""The program-neutral record of a run, and its file format."""
