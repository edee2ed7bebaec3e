"""Swing spares, shutdowns, reserves and opportunities. They act once the blocks have settled."""
