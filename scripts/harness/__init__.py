"""What the benchmark, race and experiment scripts share."""
