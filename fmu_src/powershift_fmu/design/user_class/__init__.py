"""From a user's controller class to its model."""
