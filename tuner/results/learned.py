"""A policy's weights on variables, in words."""

from solver.policies.policy import Policy

# For a weight above 0, and for one below.
WORDS = {
    "prefer_late": ("decides late variables first", "decides early variables first"),
    "prefer_frequent": ("decides frequent variables first", "decides rare variables first"),
    "prefer_binary": (
        "decides variables with many binary clauses first",
        "decides variables with few binary clauses first",
    ),
    "prefer_long": (
        "decides the variables of long clauses first",
        "decides the variables of short clauses first",
    ),
    "prefer_balanced": (
        "decides variables with balanced signs first",
        "decides variables with mostly one sign first",
    ),
    "prefer_inputs": ("decides inputs before gates", "decides gates before inputs"),
    "prefer_deep": ("decides deep gates first", "decides variables near the inputs first"),
    "true_late": (
        "starts late variables true and early ones false",
        "starts early variables true and late ones false",
    ),
}


def learned_by(policy: str) -> list[str]:
    """A phrase for each weight: priorities and then phases, the strongest first. A later member's are marked."""
    phrases = []
    for number, member in enumerate(Policy.parse(policy).members, start=1):
        weights = {key: float(member.values[key]) for key in WORDS if member.values[key]}
        for key in sorted(weights, key=lambda key: (key.startswith("true"), -abs(weights[key]))):
            words = WORDS[key][weights[key] < 0]
            phrases.append(words if number == 1 else f"member {number} {words}")
    return phrases
