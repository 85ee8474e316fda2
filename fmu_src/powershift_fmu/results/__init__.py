"""What runs return: results, figures, and what the terminal shows."""
