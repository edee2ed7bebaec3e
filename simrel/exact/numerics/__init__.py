"""Numerical methods for Markov chains and Markov regenerative processes of any origin."""
