"""The manual's network typed by hand, with the very rows that it prints."""

import re

from gui.help import manual_folder
from tests.gui.planner import confirm_import


def test_the_walk_leads_to_the_cost_that_it_promises(planner, tmp_path):
    def give_tariffs(dialog):
        for row, (fixed, per_km) in zip(dialog.tariffs, ((40, 0.9), (90, 1.4)), strict=True):
            row.fixed.setValue(fixed)
            row.per_km.setValue(per_km)
        dialog.accept()
        return True

    walk = (manual_folder() / "by-hand.md").read_text("utf-8")
    *blocks, settings = (
        [line.strip("| ").split(" | ") for line in table.splitlines() if "---" not in line]
        for table in re.findall(r"(?:^\|.*\n)+", walk, re.MULTILINE)
    )
    planner.menus.new.trigger()
    for name, block in zip(("Sites", "Products", "Vehicles", "Routes", "Supply"), blocks, strict=True):
        if name == "Routes":
            with planner.answering(give_tariffs):
                planner.menus.generate_routes.trigger()
            assert len(planner.rows("Routes")) == 8
        planner.turn_to(name, len(planner.rows(name)))
        planner.paste("\n".join("\t".join(line) for line in block))
    (tmp_path / "orders.csv").write_text(walk.split("```\n")[1])
    with planner.answering(tmp_path / "orders.csv", confirm_import):
        planner.menus.import_rows.trigger()
    assert planner.rows("Demand", 5)[0][4] == "1001"
    assert len(planner.rows("Demand")) == 6
    planner.turn_to("Settings")
    for name, value in settings[1:]:
        planner.view.go_to(planner.shown(0).index(name), 1)
        planner.type(value + "\n")
    planner.settle()
    assert planner.window.problems_button.text() == "No problems"
    planner.solve()
    assert planner.document.plan.status == "optimal"
    assert planner.window.plan_page.cost.text() == "Total cost " + re.search(r"total cost of (\S+ GBP)", walk)[1]
