"""Long work: its progress, and the cores or Dask cluster that it may run on."""
