"""What the selector knows about a formula."""
