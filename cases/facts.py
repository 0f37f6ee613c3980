"""The logic of facts that are true, false or undecided (None)."""


def negation(fact: bool | None) -> bool | None:
    return None if fact is None else not fact


def every(*facts: bool | None) -> bool | None:
    """Return `and` of facts that may be undecided."""
    return False if False in facts else None if None in facts else True
