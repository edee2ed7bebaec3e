"""Reserves, shutdowns and opportunities. Each acts once the blocks have settled."""
