"""Tables for reading a plan. Columns of dates are there only if the scenario has dates; shares are fractions."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from solver.plan.columns import dated, dispatch_columns, named, units
from solver.plan.flows import ends, stock_flows
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows, tally
from solver.plan.routes import capacities, stops_text
from solver.plan.service import in_window, served, unmet_by_line, within_window
from solver.scenario.scenario import DIMENSIONS, Floats, RouteKind, Scenario
from solver.scenario.tolerances import DUST


def dispatch_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """One row for each of `plan.dispatches`, in their order. Fill is that of the fullest leg and capacity."""
    sent = plan.dispatches
    service, period = sent["service"], sent["period"]
    runs = plan.routes
    arrives = period + np.array([run.offsets[-1] for run in runs], np.int64)[service]
    loaded, _, on_board = _carried(scenario, plan)
    fill = _fill(scenario, plan, on_board).max(axis=1)
    carried = loaded.sum(axis=1)
    trip_cost, unit_costs = plan.prices["trips"], plan.prices["unit_costs"]
    return pd.DataFrame({
        **dispatch_columns(scenario, plan.routes, sent),
        **dated(scenario, "Date", period),
        "Trips": sent["trips"],
        "From": named([scenario.sites[run.stops[0]] for run in runs], service),
        "To": named([scenario.sites[run.stops[-1]] for run in runs], service),
        "Stops": named([stops_text(scenario, run) for run in runs], service),
        "Arrival period": arrives,
        **dated(scenario, "Arrival date", arrives),
        "Units": units(scenario, carried),
        "Fill": fill.max(axis=1),
        "Limited by": named(("", *DIMENSIONS), np.where(carried > 0, fill.argmax(axis=1) + 1, 0)),
        "Trip cost": trip_cost,
        "Unit costs": unit_costs,
        "Cost": trip_cost + unit_costs,
        "Firm": plan.firm > 0,
        **({"Km": sent["trips"] * plan.km[service]} if scenario.rounds else {}),
    })  # fmt: skip


def stop_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """One row for each stop of each dispatch, indexed by the dispatch. Sizes and Fill are those on leaving the stop."""
    sites, offsets = (each[plan.dispatches["service"]] for each in (plan.routes.stops, plan.routes.offsets))
    loaded, unloaded, on_board = _carried(scenario, plan)
    at = row, stop = np.nonzero(sites >= 0)
    period = plan.dispatches["period"][row] + offsets[at]
    columns = {
        **dispatch_columns(scenario, plan.routes, plan.dispatches[row]),
        "Stop": stop + 1,
        "Site": named(scenario.sites, sites[at]),
        "Stop period": period,
        **dated(scenario, "Stop date", period),
        "Loaded": units(scenario, loaded[at]),
        "Unloaded": units(scenario, unloaded[at]),
        "On board": units(scenario, _remaining(loaded - unloaded)[at]),
        **dict(zip(DIMENSIONS, on_board[at].T, strict=True)),
        "Fill": _fill(scenario, plan, on_board)[at].max(axis=1),
    }
    return pd.DataFrame(columns, index=row)


def stock_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """One row for each period of each warehouse and product that is ever stocked, moved or required there."""
    first = scenario.first_warehouse
    received, sent, stock = stock_flows(scenario, plan.routes, plan.shipments)
    arrivals, floor = scenario.arrivals[first:], scenario.stock_floor[first:]
    listed = np.zeros(stock.shape, bool)
    listed[:, :, 1:] = (not scenario.unlimited_stock) & (received + sent + arrivals + floor + np.abs(stock)).any(
        axis=2, keepdims=True
    )
    at = warehouse, product, period = np.nonzero(listed)
    stock = stock.round(9) + 0.0
    return pd.DataFrame({
        "Warehouse": named(scenario.sites, first + warehouse),
        "Product": named(scenario.products, product),
        "Period": period,
        **dated(scenario, "Date", period),
        "Opening": units(scenario, stock[warehouse, product, period - 1]),
        "In": units(scenario, (received + arrivals)[at]),
        "Out": units(scenario, sent[at]),
        "Stock": units(scenario, stock[at]),
        "Minimum": units(scenario, floor[at]),
        "Shortfall": units(scenario, np.maximum(floor - stock, 0)[at]),
        "Volume": stock[at] * scenario.size[product, 0],
        "Holding cost": stock[at] * scenario.holding_cost[first + warehouse, product],
    })  # fmt: skip


def order_service(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """One row for each of `scenario.order_lines`, in their order.

    From stock, On time, Early, Late and Unmet add up to Quantity. Status names the worst that befalls any unit.
    In window counts the delivered units that arrive within the agreed window, even if early or late.
    """
    lines = scenario.order_lines
    shipment, line, quantity = served(scenario, plan.routes, plan.shipments, plan.unmet)
    arrives = ends(plan.routes, plan.shipments).arrives[shipment]
    delay = arrives - lines["due"][line]
    on_time, early, late = (
        tally([len(lines)], (line[when],), quantity[when]) for when in (delay == 0, delay < 0, delay > 0)
    )
    inside = within_window(scenario, line, arrives)
    delivered, unmet = on_time + early + late, unmet_by_line(scenario, plan.unmet)
    first, last = np.full((2, len(lines)), np.nan)
    np.fmin.at(first, line, arrives.astype(float))
    np.fmax.at(last, line, arrives.astype(float))
    statuses = {
        "unmet": (unmet > DUST) & (delivered + lines["covered"] <= DUST),
        "partly unmet": unmet > DUST,
        "late": late > DUST,
        "early": early > DUST,
        "from stock": (delivered <= DUST) & (lines["covered"] > 0),
        "on time": np.ones(len(lines), bool),
    }
    return pd.DataFrame({
        "Order": np.array(scenario.order_labels, object),
        "Retailer": named(scenario.sites, lines["retailer"]),
        "Product": named(scenario.products, lines["product"]),
        "Period": lines["due"],
        **dated(scenario, "Due date", lines["due"]),
        "Quantity": units(scenario, lines["quantity"]),
        "Status": named(list(statuses), np.argmax(list(statuses.values()), axis=0)),
        "First delivery": first,
        **dated(scenario, "First delivery date", first),
        "Last delivery": last,
        **dated(scenario, "Last delivery date", last),
        "From stock": units(scenario, lines["covered"]),
        "Delivered": units(scenario, delivered),
        "On time": units(scenario, on_time),
        "Early": units(scenario, early),
        "Late": units(scenario, late),
        "Unmet": units(scenario, unmet),
        "Periods early": np.fmax(lines["due"] - first, 0).astype(np.int64),
        "Periods late": np.fmax(last - lines["due"], 0).astype(np.int64),
        "In window": units(scenario, tally([len(lines)], (line[inside],), quantity[inside])),
    })  # fmt: skip


def key_figures(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Item and Value. A figure that would divide by zero is None. Average fill leaves carriers out."""
    dispatches = dispatch_table(scenario, plan)
    shipment, line, quantity = served(scenario, plan.routes, plan.shipments, plan.unmet)
    arrives, lines = ends(plan.routes, plan.shipments).arrives[shipment], scenario.order_lines
    delay, inside = arrives - lines["due"][line], in_window(scenario, line, arrives, quantity)
    own = dispatches[~plan.routes.are(RouteKind.CARRIER)[plan.dispatches["service"]]]
    ordered, delivered = float(scenario.orders["quantity"].sum()), float(quantity.sum())
    trips = int(dispatches["Trips"].sum())
    on_time = float(quantity[delay == 0].sum())
    figures: dict[str, Any] = {
        "Total cost": plan.cost,
        **cost_parts(plan),
        "Lower bound": float(plan.bound),
        "Gap": plan.gap,
        "Dispatches": len(dispatches),
        "Vehicles sent": trips,
        "Average fill": float(own["Fill"] @ own["Trips"] / own["Trips"].sum()) if len(own) else None,
        **({"Km of rounds": float(dispatches["Km"].sum())} if scenario.rounds else {}),
        **({"Consignments": len(plan.consignments)} if scenario.carriers else {}),
        "Orders": inside.all_orders,
        "Orders in window": inside.orders,
        "Units to deliver": ordered,
        "Units on time": on_time,
        "Units early": float(quantity[delay < 0].sum()),
        "Units late": float(quantity[delay > 0].sum()),
        "Units unmet": float(plan.unmet["quantity"].sum()),
        "On-time share": on_time / ordered if ordered else None,
        "In-window share": inside.units / ordered if ordered else None,
        "Cost per unit delivered": plan.cost / delivered if delivered else None,
    }
    return pd.DataFrame(list(figures.items()), columns=["Item", "Value"], dtype=object)


def cost_parts(plan: Plan) -> dict[str, float]:
    return {part.name.replace("_", " ").capitalize(): getattr(plan.costs, part.name) for part in fields(plan.costs)}


def _carried(scenario: Scenario, plan: Plan) -> tuple[Floats, Floats, Floats]:
    """[dispatch, stop]: units loaded and unloaded; and [dispatch, stop, dimension]: on board on leaving."""
    row = dispatch_rows(plan.dispatches, plan.shipments)
    goods, row = plan.shipments[row >= 0], row[row >= 0]
    shape = (len(plan.dispatches), plan.routes.stops.shape[1])

    def at(end: str, amounts: Floats) -> Floats:
        return tally(shape, (row, goods[end]), amounts)

    sizes = goods["quantity"] * scenario.size[goods["product"]].T
    on_board = np.stack([_remaining(at("board", size) - at("alight", size)) for size in sizes], axis=2)
    return at("board", goods["quantity"]), at("alight", goods["quantity"]), on_board


def _remaining(change: Floats) -> Floats:
    return np.maximum(np.cumsum(change, axis=1).round(7), 0)


def _fill(scenario: Scenario, plan: Plan, on_board: Floats) -> Floats:
    dispatches = plan.dispatches
    room = capacities(scenario, plan.routes)[dispatches["service"]] * dispatches["trips"][:, None]
    return np.divide(on_board, room[:, None, :], out=np.zeros_like(on_board), where=room[:, None, :] > 0)
