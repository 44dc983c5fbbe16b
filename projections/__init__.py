"""What a replay yields: levels, constituents, adjustments, explanations, audits, comparisons."""
