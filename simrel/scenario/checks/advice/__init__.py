"""Warnings about scenarios that are valid but may not say what their author meant."""
