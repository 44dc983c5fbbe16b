"""Many clients at once against `kijun serve`, on loopback."""
