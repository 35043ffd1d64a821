"""backend=dask. The client alone has the folder; each thread of a Dask worker drives one process of a local pool."""
