"""The jobs of the fleet's workflow."""
