"""The checks that scripts/check-real-data runs, by subject."""
