"""Plots, in colours that the colour-blind can tell apart. Importing this loads matplotlib."""
