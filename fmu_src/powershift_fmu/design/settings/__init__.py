"""What the user sets, parsed once into records that know where each value came from."""
