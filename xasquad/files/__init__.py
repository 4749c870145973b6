"""Bytes in and out: encodings, compression, numbers, tables, HDF5, limits and atomic writes."""
