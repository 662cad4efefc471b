"""Many plans, in local processes or on a Dask cluster."""
