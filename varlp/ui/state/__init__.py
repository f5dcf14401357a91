"""What a visit holds: the URL, the loaded data, remembered results and running jobs."""
