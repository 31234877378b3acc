"""What a study found, as data and in words."""
