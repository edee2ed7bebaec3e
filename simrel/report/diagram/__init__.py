"""The block diagram as SVG: the plant's `parts`, their `layout`, and its `folding` into sheets."""
