"""Other systems' words for an order that needs no transport any more."""

import re

_VOID = ("closed", "cancelled", "canceled", "completed", "complete", "done", "delivered", "rejected", "void", "deleted")
# What has been shipped is no longer demand, but it is just what Arrivals lists.
FINISHED = {"Demand": (*_VOID, "shipped", "invoiced"), "Arrivals": (*_VOID, "received")}


def header_words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold())


def is_status(header: str) -> bool:
    return bool({"status", "state"} & set(header_words(header)))
