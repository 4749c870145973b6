"""Many files, in worker processes or on a dask cluster."""
