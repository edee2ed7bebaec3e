"""Fitting laws to samples, and testing the fit."""
