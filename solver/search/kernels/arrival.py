"""When and how an order may arrive, and what a unit pays for it. Both the path search and the ledger ask here."""

from solver.search.jit import inlined, inner
from solver.search.kernels.problem import DUST, NONE, Order, Problem, Product, Ride
from solver.search.kernels.solution import Solution


@inlined
def window_cost(order: Order, period: int) -> float:
    if period < order.due:
        return order.early * (order.due - period) + order.outside * max(0, order.earliest - period)
    return order.late * (period - order.due) + order.outside * max(0, period - order.latest)


@inlined
def ride_price(ride: Ride, product: Product) -> float:
    return ride.unit_cost + ride.volume_cost * product.bulk + ride.weight_cost * product.mass


@inlined
def may_deliver(p: Problem, order: Order, ride: Ride) -> bool:
    """Whether the ride's vehicles carry the product and, if it is the last ride, are those of the order's lock."""
    if ride.cargo and not p.carries[ride.cargo + order.product]:
        return False
    if order.vehicle == NONE or ride.destination < p.first_retailer:
        return True
    offer = p.offers[p.departures[ride.departure].first_offer]
    return offer.vehicle == order.vehicle and (order.service == NONE or offer.service == order.service)


@inner
def arrival_range(p: Problem, s: Solution, order: Order) -> tuple[int, int]:
    """A bundle arrives in one period. As deliveries serve the earliest due first, no order may overtake another."""
    first, last = order.first, order.last
    if order.bundle != NONE and s.bundles[order.bundle].parcels:
        first, last = max(first, s.bundles[order.bundle].arrives), min(last, s.bundles[order.bundle].arrives)
    other = order.before
    while other != NONE and s.demands[other].open > s.demands[other].quantity - DUST / 2:
        other = p.orders[other].before
    if other != NONE:
        first = max(first, s.bundles[p.orders[other].bundle].arrives)
    other = order.after
    while other != NONE and s.demands[other].open > s.demands[other].quantity - DUST / 2:
        other = p.orders[other].after
    if other != NONE:
        last = min(last, s.bundles[p.orders[other].bundle].arrives)
    return first, last
