"""What may be tuned: spaces declared in TOML, and the way from a point of one to a policy or to flags."""

__all__: list[str] = []
