"""kijun: Tokyo Stock Exchange indices, replayed exactly from an append-only book."""
