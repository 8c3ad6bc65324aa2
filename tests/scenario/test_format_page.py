from tests.scenario.format_page import PAGE, brought_up_to_date


def test_the_manual_follows_the_schema():
    page = PAGE.read_text(encoding="utf-8")
    assert page == brought_up_to_date(page), "Run: python -m tests.scenario.format_page"
