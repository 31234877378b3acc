"""The experiments of the four papers that the product implements."""
