"""Pages for people to read. `page` and `plots` are the building blocks, and know nothing of studies."""
