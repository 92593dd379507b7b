"""Where a batch of evaluations runs: threads, processes, an executor or a Dask cluster."""
