"""Estimators with forced failures, and the choice between them and the plain ones."""
