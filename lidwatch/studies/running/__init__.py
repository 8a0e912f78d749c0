"""Where the visits are analysed: in processes here, or on a Dask cluster."""
