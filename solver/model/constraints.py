"""The rules of a plan, one function for each family of rows.

A flow is one product riding one dispatch between two of its stops. Where the scope keeps shipments of a plan, every
limit is what those leave.
"""

import numpy as np

from solver.model.program import Term
from solver.model.variables import Model
from solver.plan.pairing import spread
from solver.plan.records import group, tally
from solver.plan.routes import routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario


def vehicle_capacity(model: Model, tight: bool) -> None:
    """Σ size × flow on board ≤ capacity × trips, for each dispatch, leg and dimension.

    `tight` cuts a capacity down to the most that could be on board, and the trips to the most that could be of use.
    """
    scope, program = model.scope, model.program
    scenario = scope.scenario
    goods = np.concatenate([scope.flows, scope.riders])
    item, leg = fullest_legs(scenario, goods)
    vehicle = scenario.service_vehicle[goods["service"][item]]
    entry, dimension = np.nonzero(binding_dimensions(scenario)[vehicle])
    item, leg, vehicle = item[entry], leg[entry], vehicle[entry]
    dispatch = scope.dispatch_of(goods)[item]
    first, row = group(dispatch, leg, dimension)
    size = scenario.size[goods["product"][item], dimension]
    free = item < len(scope.flows)
    kept = np.bincount(row, size * goods["quantity"][item] * ~free, len(first))
    capacity = scenario.capacity[vehicle[first], dimension[first]]
    fullest = kept + np.bincount(row[free], size[free] * scope.most[item[free]], len(first))
    if tight:
        useful = np.ones(len(model.trips))
        np.maximum.at(useful, dispatch[first], np.ceil(fullest / np.where(capacity > 0, capacity, np.inf)))
        ruled = has_trip_rules(scenario)[scope.dispatches["service"]]
        # Goods that do not split evenly take more trips than their total says, and small consignments may be cheaper.
        useful[(useful > 1) & (ruled | scenario.whole_units) & (not scenario.pooled)] = np.inf
        useful[routes_of(scenario).are(RouteKind.CARRIER)[scope.dispatches["service"]]] = np.inf
        useful = np.maximum(useful, np.maximum(program.lower[model.trips], scope.dispatches["trips"]))
        program.upper[model.trips] = np.minimum(program.upper[model.trips], useful)
    # Even the plain model needs a ceiling, or a load could ride on a share of a trip that CBC takes for none.
    capacity = np.minimum(capacity, fullest * (1 if tight else 1000))
    program.add_rows(
        "capacity",
        {"dispatch": dispatch[first], "leg": leg[first], "dimension": dimension[first]},
        (row[free], model.flow[item[free]], size[free]),
        (np.arange(len(first)), model.trips[dispatch[first]], -capacity),
        upper=-kept,
    )


def fullest_legs(scenario: Scenario, goods: Records) -> tuple[Ints, Ints]:
    """Each of the goods with each leg that it rides, up to the last that begins with loading. Later ones carry less."""
    stops = scenario.service_stops[0]
    last = (((stops >= 0) & (stops < scenario.first_retailer)) * np.arange(stops.shape[1])).max(axis=1)
    return spread(goods["board"], np.minimum(goods["alight"], last[goods["service"]] + 1))


def has_trip_rules(scenario: Scenario) -> Flags:
    """[service]: it matters which of a dispatch's trips carries what, and not only whether the goods fit."""
    stops = scenario.service_stops[0][:, 1:]
    counted = (np.isfinite(scenario.most_deliveries)[stops] & (stops >= 0)).any(axis=1)
    return counted | ~routes_of(scenario).are(RouteKind.LISTED)


def binding_dimensions(scenario: Scenario) -> Flags:
    """[vehicle, dimension]: the vehicle has this capacity, and no other fills at least as fast with every product."""
    binds = np.isfinite(scenario.capacity)
    share = scenario.size / np.maximum(scenario.capacity, 1e-12)[:, None, :]
    for dimension in reversed(range(binds.shape[1])):
        covers = np.asarray((share >= share[:, :, [dimension]]).all(axis=1) & binds)
        covers[:, dimension] = False
        binds[:, dimension] &= ~covers.any(axis=1)
    return binds


def units_fit(model: Model) -> None:
    """flow = 0 where one whole unit is more than a single vehicle holds. Under pooled loading only totals count."""
    scenario, flows = model.scope.scenario, model.scope.flows
    if scenario.whole_units and not scenario.pooled:
        too_large = (scenario.size > scenario.capacity[:, None, :] * (1 + 1e-9)).any(axis=2)
        model.program.upper[
            model.flow[np.asarray(too_large)[scenario.service_vehicle[flows["service"]], flows["product"]]]
        ] = 0


def fleet(model: Model) -> None:
    """Σ trips over all routes ≤ Trips per period, for each vehicle and period."""
    scope = model.scope
    scenario, kept = scope.scenario, scope.kept_dispatches
    shape = (len(scenario.vehicles), scenario.periods + 1)
    left = scenario.fleet[:, None] - tally(
        shape, (scenario.service_vehicle[kept["service"]], kept["period"]), kept["trips"]
    )
    vehicle, period = scenario.service_vehicle[scope.dispatches["service"]], scope.dispatches["period"]
    _limit_sums(model, "fleet", {"vehicle": vehicle, "period": period}, model.trips, left)


def shared_trips(model: Model) -> None:
    """Σ trips ≤ Max trips, over the rounds of one row of Rounds or the consignments on one lane, for each period."""
    scope = model.scope
    (terms, most), kept = shared_limits(scope.scenario), scope.kept_dispatches
    shape = (len(most), scope.scenario.periods + 1)
    left = most[:, None] - tally(shape, (terms[kept["service"]], kept["period"]), kept["trips"])
    keys = {"terms": terms[scope.dispatches["service"]], "period": scope.dispatches["period"]}
    _limit_sums(model, "shared trips", keys, model.trips, left)


def shared_limits(scenario: Scenario) -> tuple[Ints, Floats]:
    """[service]: its row of Rounds, or its lane counted on from those, or one more for a listed route.

    Also the Max trips of each of these.
    """
    by_tariff = np.array([tariff.max_trips for tariff in scenario.tariffs])
    most = np.concatenate([[each.max_trips for each in scenario.rounds], by_tariff[scenario.lanes["tariff"]], [np.inf]])
    first = {RouteKind.ROUND: 0, RouteKind.CARRIER: len(scenario.rounds), RouteKind.LISTED: len(most)}
    return np.array([first[service.kind] + service.terms for service in scenario.services], np.int64), most


def supply(model: Model) -> None:
    """Σ flow boarding ≤ Capacity, for each factory, product and period."""
    scope = model.scope
    bought = scope.flows["origin"] < scope.scenario.first_warehouse
    flows = scope.flows[bought]
    keys = {"site": flows["origin"], "product": flows["product"], "period": flows["leaves"]}
    _limit_sums(model, "supply", keys, model.flow[bought], scope.supply)


def receiving(model: Model) -> None:
    """Σ flow alighting ≤ Receiving capacity − Arrivals, for each site and period."""
    flows = model.scope.flows
    keys = {"site": flows["destination"], "period": flows["arrives"]}
    _limit_sums(model, "receiving", keys, model.flow, model.scope.dock)


def _limit_sums(model: Model, name: str, keys: dict[str, Ints], columns: Ints, limits: Floats) -> None:
    first, row = group(*keys.values())
    keys = {key: values[first] for key, values in keys.items()}
    model.program.add_rows(name, keys, (row, columns, 1), upper=limits[tuple(keys.values())])


def warehouses(model: Model) -> None:
    """Adds stock for each warehouse, product and period, and the three families about it."""
    scope = model.scope
    scenario, flows = scope.scenario, scope.flows
    stocked = np.full(scenario.pair_shape, scope.plan is None)
    stocked[flows["origin"], flows["product"]] = stocked[flows["destination"], flows["product"]] = True
    stocked[: scenario.first_warehouse] = False
    site, product, period = np.nonzero(np.repeat(stocked[: scenario.first_retailer, :, None], scenario.periods, axis=2))
    keys = {"site": site, "product": product, "period": period + 1}
    model.stock = stock = model.program.add_columns(scenario.holding_cost[site, product])
    stock_balance(model, keys, stock)
    stock_floor(model, keys, stock)
    storage(model, keys, stock)


def stock_balance(model: Model, keys: dict[str, Ints], stock: Ints) -> None:
    """stock = the last period's stock + Arrivals + Σ flow alighting − Σ flow boarding."""
    scope = model.scope
    scenario, flows = scope.scenario, scope.flows
    site, product, period = keys.values()
    row = np.arange(len(stock))
    row_at = np.full((*scenario.pair_shape, scenario.periods + 1), -1)
    row_at[site, product, period] = row
    into = row_at[flows["destination"], flows["product"], flows["arrives"]]
    out = row_at[flows["origin"], flows["product"], flows["leaves"]]
    later = period > 1
    given = scope.given_stock[site, product, period] - later * scope.given_stock[site, product, period - 1]
    model.program.add_rows(
        "stock",
        keys,
        (row, stock, 1),
        (row[later], stock[later] - 1, -1),
        (into[into >= 0], model.flow[into >= 0], -1),
        (out[out >= 0], model.flow[out >= 0], 1),
        lower=given,
        upper=given,
    )


def stock_floor(model: Model, keys: dict[str, Ints], stock: Ints) -> None:
    """stock ≥ Safety stock, and Closing stock in the last period. A Safety penalty makes the rows elastic."""
    scenario = model.scope.scenario
    floor = scenario.stock_floor[tuple(keys.values())]
    model.program.add_rows("floor", keys, (np.arange(len(stock)), stock, 1), lower=np.where(floor > 0, floor, -np.inf))
    if np.isfinite(scenario.safety_penalty):
        model.program.make_elastic("floor", scenario.safety_penalty)


def storage(model: Model, keys: dict[str, Ints], stock: Ints) -> None:
    """Σ Volume × stock ≤ Storage capacity, for each warehouse and period."""
    scenario = model.scope.scenario
    site, product, period = keys.values()
    volume = scenario.size[:, 0]
    others = model.scope.given_stock.copy()
    others[site, product] = 0
    room = scenario.storage[: scenario.first_retailer] - np.einsum("spt,p->st", others, volume)
    first, row = group(site, period)
    model.program.add_rows(
        "storage",
        {"site": site[first], "period": period[first]},
        (row, stock, volume[product]),
        upper=np.maximum(room[site[first], period[first]], 0),
    )


def retailers(model: Model) -> tuple[Ints, Ints]:
    """Adds what stands delivered early, and what stands late, at the end of each period, and the families about them.

    Gives both as columns by [order, period − 1], for the order's retailer and product.
    """
    scope, program = model.scope, model.program
    scenario, orders = scope.scenario, scope.orders
    head, pair = group(orders["retailer"], orders["product"])
    site, product, period = (
        np.repeat(orders["retailer"][head], scenario.periods),
        np.repeat(orders["product"][head], scenario.periods),
        np.tile(np.arange(1, scenario.periods + 1), len(head)),
    )
    keys = {"site": site, "product": product, "period": period}
    upper = np.where(period < scenario.periods, np.inf, 0)  # at the end of the horizon nothing is owed either way
    early = program.add_columns(scenario.early_penalty[site, product], upper=upper)
    late = program.add_columns(scenario.late_penalty[site, product], upper=upper)
    base = pair * scenario.periods - 1  # an order's row in period t is base + t
    delivery_balance(model, keys, base, early, late)

    opens, closes = scenario.window_ends(orders)
    window(model, "early window", keys, base, early, opens, orders["due"] + scenario.paper_windows)
    window(model, "late window", keys, base, late, orders["due"], closes)
    return early.reshape(-1, scenario.periods)[pair], late.reshape(-1, scenario.periods)[pair]


def delivery_balance(model: Model, keys: dict[str, Ints], base: Ints, early: Ints, late: Ints) -> None:
    """early − late = the last period's early − late + Σ flow alighting − (demand − unmet).

    Overdue orders count as demand of the first period.
    """
    scope = model.scope
    scenario, flows, orders = scope.scenario, scope.flows, scope.orders
    site, product, period = keys.values()
    row, later = np.arange(len(period)), period > 1
    base_at = np.zeros(scenario.pair_shape, np.int64)
    base_at[orders["retailer"], orders["product"]] = base
    final = flows["destination"] >= scenario.first_retailer
    due_row = base + np.maximum(orders["due"], 1)
    demand = tally([len(row)], (due_row,), orders["quantity"])
    if scenario.paper_windows:
        demand = demand - scope.kept_in[site, product, period]
    model.program.add_rows(
        "delivery",
        keys,
        ((base_at[flows["destination"], flows["product"]] + flows["arrives"])[final], model.flow[final], 1),
        (due_row, model.unmet, 1),
        (row, early, -1),
        (row, late, 1),
        (row[later], early[later] - 1, 1),
        (row[later], late[later] - 1, -1),
        lower=demand,
        upper=demand,
    )


def window(model: Model, name: str, keys: dict[str, Ints], base: Ints, standing: Ints, first: Ints, stop: Ints) -> None:
    """early (or late) ≤ Σ (demand − unmet) of the orders whose window covers the period.

    An order's window covers first ≤ period < stop. An Outside window penalty makes the rows elastic.
    """
    scenario = model.scope.scenario
    order, period = spread(np.maximum(first, 1), np.minimum(stop, scenario.periods + 1))
    row = base[order] + period
    terms: list[Term] = [(np.arange(len(standing)), standing, 1)]
    may_go_unmet = model.program.upper[model.unmet[order]] > 0
    terms.append((row[may_go_unmet], model.unmet[order[may_go_unmet]], 1))
    model.program.add_rows(
        name, keys, *terms, upper=np.bincount(row, model.scope.orders["quantity"][order], len(standing))
    )
    if np.isfinite(scenario.outside_penalty):
        model.program.make_elastic(name, scenario.outside_penalty)
