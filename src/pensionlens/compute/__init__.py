"""Long work: its progress, and the Dask cluster that it may run on."""
