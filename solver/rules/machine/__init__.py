"""A small register machine that runs a rule's program. It is kernel code, compiled when a rule is first used."""
