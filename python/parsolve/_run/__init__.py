"""What every engine shares: limits, options, results and the progress display."""
