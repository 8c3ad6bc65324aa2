"""Which factory serves which delivery, where supply is so tight that no order can change its source alone."""

from solver.search.sourcing.sourcer import Sourcer, supply_can_bind, warm_up

__all__ = ["Sourcer", "supply_can_bind", "warm_up"]
