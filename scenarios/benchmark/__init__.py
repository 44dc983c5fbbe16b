"""Speed and memory, as ratios of sides that are measured in one run, each in a fresh process."""
