"""The pilot run of forced failures, which learns how many branches each class should get."""
