"""What all the widgets share: traits, threads, style, plots and downloads."""
