"""What the expected view starts from: pressures, sensitivities, and the book along a path."""
