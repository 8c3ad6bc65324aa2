"""From the file that a translator gets to the words in the window."""

from xml.etree import ElementTree

from PySide6.QtCore import QCoreApplication, Qt, QTranslator

from tests.translations import run_tool, schema_texts, write_texts


def test_descriptions_of_tables_columns_and_settings_can_be_translated(planner, tmp_path):
    source, compiled = tmp_path / "freightplan_de.ts", tmp_path / "freightplan_de.qm"
    write_texts(source)
    tree = ElementTree.parse(source)
    assert {each.text for each in tree.iterfind("context[name='Schema']/message/source")} == set(schema_texts())
    for message in tree.iter("message"):
        message.find("translation").text = f"«{message.findtext('source')}»"
    tree.write(source, "utf-8")
    run_tool("pyside6-lrelease", source, "-qm", compiled)
    translator = QTranslator()
    assert translator.load(str(compiled))
    QCoreApplication.installTranslator(translator)
    try:
        planner.start()
        page = planner.load(page="Products")
        tip = page.view.grid.headerData(1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
        assert "«The room that one unit takes».<br>«Unit: «volume per unit».»" in tip
        planner.turn_to("Settings")
        assert "«How far ahead to plan»" in planner.shown(3)
        assert "«forbidden»" in planner.shown(1)
    finally:
        QCoreApplication.removeTranslator(translator)
