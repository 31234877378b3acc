"""How each solver spells a policy."""
