"""Exports as other systems make them. Each gives the right rows or names its doubt, and never other rows."""

import random
import time
from datetime import date

import openpyxl
import pytest

from solver.excel import importing
from solver.excel.formats.detect import open_book
from solver.scenario.problems import InputError
from solver.scenario.tables import make_tables
from tests import exports
from tests.workbooks import save_ods, save_xlsx

PLAIN = "Customer,Item,Delivery date,Qty"


@pytest.fixture
def tables():
    sites = {"Depot": "warehouse", "North": "retailer", "South": "retailer"}
    return make_tables(
        {
            "Settings": [{"Setting": "Start date", "Value": date(2027, 3, 1)}],
            "Sites": [{"Site": name, "Type": kind} for name, kind in sites.items()],
            "Products": [{"Product": "Tea", "Volume": 2}, {"Product": "Rice"}],
            "Policies": [
                {"Site": "Depot", "Product": "Tea", "Opening stock": 5, "Safety stock": 20},
                {"Site": "North", "Late window": 2},
            ],
        }
    )


@pytest.fixture
def take(tmp_path, tables):
    """Lines are parted by ` / `, and @ stands for 2 March."""

    def take(text, into=tables, encoding="utf-8", **options):
        (tmp_path / "a.xls").write_text(text.replace(" / ", "\n").replace("@", "2027-03-02"), encoding=encoding)
        return importing.preview_file(tmp_path / "a.xls", into, **options)

    return take


def orders(imported):
    """Each as retailer, product, quantity and, unless it is 2 March, the day."""
    rows = importing.ready(imported).tables["Demand"].rows
    return ", ".join(f"{shop} {item} {units}{f' on {due.day}' * (due.day != 2)}" for shop, item, due, units, *_ in rows)


GUESSES = {
    "where it ships from": ("Name,Location,Item,Qty,Due / East,Depot,Tea,3,@", "East Tea 3"),
    "order numbers": ("Commande;Client;Article;Colis;Livraison / 4711;North;Tea;3;@", "North Tea 3"),
    "balance": ("Customer,Item,Ordered,Balance,Due / North,Tea,10,6,@", "North Tea 6"),
    "cancelled part": (f"{PLAIN},Cancelled Qty / North,Tea,@,10,3", "North Tea 7"),
    "delivered and cancelled": (f"{PLAIN},Geliefert,Stornomenge / North,Tea,@,50,10,15", "North Tea 25"),
    "pieces beside a pack size": (f"{PLAIN},Unit,Pack size / North,Tea,@,24,EA,12", "North Tea 24"),
    "fraction": (f"{PLAIN},Sales unit,Numerator,Denominator / North,Tea,@,10,CAR,12,1", "North Tea 120"),
    "actual date": (f"{PLAIN},Actual delivery date / North,Tea,@,1,2027-03-09", "North Tea 1"),
    "money": (f"{PLAIN},Outstanding Amount / North,Tea,@,10,250.00", "North Tea 10"),
    "bare money": (f"{PLAIN},Outstanding / North,Tea,@,10,250.00", "North Tea 10"),
    "to deliver": (f"{PLAIN},Delivered Qty,Qty to Deliver / North,Tea,@,100,60,40", "North Tea 40"),
    "less delivered": (
        f"{PLAIN},Qty shipped / North,Tea,@,100,60 / North,Rice,@,5,5 / South,Tea,@,7,",
        "North Tea 40, South Tea 7",
    ),
    "stock unit": (
        f"{PLAIN},UOM,Stock Qty / North,Tea,@,10,Box,120 / South,Tea,@,30,Nos,30",
        "North Tea 120, South Tea 30",
    ),
    "open in packs": (f"{PLAIN},Delivered Qty,UOM,Quantity (Base) / North,Tea,@,10,4,Box,120", "North Tea 72"),
    "factor": (f"{PLAIN},Unit of Measure Code,Qty. per Unit of Measure / North,Tea,@,10,BOX,12", "North Tea 120"),
    "units in the cell": (f"{PLAIN} / North,Tea,@,40 PC / South,Tea,@,2 pcs", "North Tea 40, South Tea 2"),
    "ship-to": (f"{PLAIN},Delivery Address / North,Tea,@,10,South / North,Rice,@,3,", "South Tea 10, North Rice 3"),
    "street": (
        f"{PLAIN},Shipping Address / East,Tea,@,10,1 High St / West,Tea,@,3,2 Low St",
        "East Tea 10, West Tea 3",
    ),
    "customer's reference": ("Customer Reference,Customer,Product,Due,Qty / PO 7,East,Tea,@,1", "East Tea 1"),
    "line number": (
        "Order,Item,Material,Ship-to,Due,Qty / 1,10,X1,North,@,4 / 1,20,X2,North,@,5",
        "North X1 4, North X2 5",
    ),
    "dates": (
        "Order Date,Due Date,Shipment Date,Customer,Item,Qty / 2027-02-03,2027-04-04,@,North,Tea,1",
        "North Tea 1",
    ),
    "expected date": (
        f"{PLAIN},Expected Date / North,Tea,,1,2027-03-05 / South,Tea,@,2,2027-03-05",
        "North Tea 1 on 5, South Tea 2",
    ),
    "fields": (
        (
            ""
            "partner_id,partner_shipping_id,commitment_date,state,order_line/product_id,order_line/product_uom_qty / "
            "North,South,@,sale,Tea,4 / North,South,@,draft,Tea,9"
        ),
        "South Tea 4",
    ),
    "SAP's fields": (
        "VBELN;POSNR;KUNWE;MATNR;KWMENG;EDATU;ABGRU / 1;10;North;Tea;4;20270302; / 1;20;North;Rice;5;20270302;02",
        "North Tea 4",
    ),
    "transfers": (
        (
            "Reference,Contact,Scheduled Date,Status,Operations/Product,Operations/Demand / "
            "O1,East,@,Ready,Tea,4 / O2,East,@,Done,Tea,5"
        ),
        "East Tea 4",
    ),
    "flags": (
        f"{PLAIN},Closed,Is Return / North,Tea,@,1,No,0 / North,Tea,@,2,Yes,0 / North,Tea,@,3,No,1",
        "North Tea 1",
    ),
    "returns": (f"{PLAIN} / North,Tea,@,4 / North,Tea,@,2- / North,VAT,@,", "North Tea 4"),
    "letters": (
        f"{PLAIN},Overall status / North,Tea,@,1,A / North,Rice,@,2,B / South,Tea,@,3,C",
        "North Tea 1, North Rice 2",
    ),
    "other statuses": (f"{PLAIN},State,Payment status / North,Tea,@,1,Ohio,Completed", "North Tea 1"),
    "a firm called Total": (
        f"{PLAIN} / North,Tea,@,4 / Total,Tea,@,5 / Total Wine,Tea,@,9",
        "North Tea 4, Total Tea 5, Total Wine Tea 9",
    ),
    "starred subtotal": (
        f",{PLAIN} / ,North,Tea,@,40 / ,North,Tea,@,10 / *,North,Tea,@,50",
        "North Tea 40, North Tea 10",
    ),
    "star for urgent": (f"Urgent,{PLAIN} / ,North,Tea,@,40 / *,South,Tea,@,10", "North Tea 40, South Tea 10"),
    "unlabelled subtotals": (
        (
            f"Order,{PLAIN} / 1,North,Tea,@,4 / 2,North,Tea,@,5 / ,North,Tea,,9 / 3,North,Rice,@,2 / "
            ",North,Rice,,2 / ,North,,,11"
        ),
        "North Tea 4, North Tea 5, North Rice 2",
    ),
    "sums above": (
        f"{PLAIN} / North (2),,,9 / North,Tea,@,4 / North,Rice,@,5 / South (1),,,2 / South,Tea,@,2",
        "North Tea 4, North Rice 5, South Tea 2",
    ),
    "pivot": (
        f"{PLAIN} / North,Tea,@,4 / ,,2027-03-03,4 / ,Tea Total,,8 / ,Rice,@,1 / North Total,,,9",
        "North Tea 4, North Tea 4 on 3, North Rice 1",
    ),
    "labelled groups": (
        "Customer: North / Item,Due,Qty / Tea,@,4 / Customer: South / Item,Due,Qty / Rice,@,5",
        "North Tea 4, South Rice 5",
    ),
    "two rows of header": ("Customer,Item,Due,Quantity, / ,,,Ordered,Open / North,Tea,@,9,4", "North Tea 4"),
    "dates across": (
        "Shop,Article,2027-03-02,2027-03-03,Total / North,Tea,4,5,9 / Total,,4,5,9",
        "North Tea 4, North Tea 5 on 3",
    ),
    "footnote with commas": (f"{PLAIN} / North,Tea,@,4 /  / Printed by Ann, at noon, in Leeds", "North Tea 4"),
    "stray quotes": (
        (
            'Customer\tItem\tText\tDue\tQty / North\tTea\t"Gold\t@\t4 / North\tRice\t"A" b\t@\t5 / '
            'South\tTea\tTin 5"\t@\t6'
        ),
        "North Tea 4, North Rice 5, South Tea 6",
    ),
    "a note of two lines": (
        f'{PLAIN},Note / North,Tea,@,4,"ring, / then wait" / South,Tea,@,5,x\0',
        "North Tea 4, South Tea 5",
    ),
    "forty": ("Kunde;Artikel;Termin;Menge / North;Tea;02.03.2027;40,000", "North Tea 40"),
    "prices settle it": ("Kunde;Artikel;Termin;Menge;Preis / North;Tea;@;1.200;2,50", "North Tea 1200"),
    "no date": (f"{PLAIN} / North,Tea,@,4 / North,Rice,31.12.9999,5 / South,Rice,00.00.0000,5", "North Tea 4"),
    "year first": (f"{PLAIN} / North,Tea,27-03-22,4", "North Tea 4 on 22"),
    "year last": (f"{PLAIN} / North,Tea,25-03-27,4", "North Tea 4 on 25"),
    "days of ending": (
        f"{PLAIN},Cancelled at,Delivered on / North,Tea,@,1,, / North,Tea,@,2,2027-02-20, / North,Tea,@,3,,2027-02-21",
        "North Tea 1",
    ),
    "share delivered": (f"{PLAIN},% Delivered / North,Tea,@,1,0 / South,Tea,@,2,100", "North Tea 1"),
    "ERPNext's docstatus": (f"{PLAIN},docstatus / North,Tea,@,1,1 / South,Tea,@,2,0 / South,Rice,@,3,2", "North Tea 1"),
    "SAP's deletion flag": (f"{PLAIN},Löschkennzeichen / North,Tea,@,1, / South,Tea,@,2,L", "North Tea 1"),
    "open flag": (f"{PLAIN},Open / North,Tea,@,1,Yes / South,Tea,@,2,No", "North Tea 1"),
    "a remark on a status": (f"{PLAIN},Status / North,Tea,@,1,Open / South,Tea,@,2,Cancelled (phone)", "North Tea 1"),
    "table and field": (
        "SalesOrder.Customer,SalesOrderItem.Item,SalesOrderItem.Quantity,SalesOrder.DeliveryDate / North,Tea,4,@",
        "North Tea 4",
    ),
    "abbreviations": ("Custom.,Mater.,Deliv. date,Quantit. / East,Jam,@,4", "East Jam 4"),
    "a charge for shipping": ("Customer,Item,Qty,Shipping,Due / North,Tea,1,5,@", "North Tea 1"),
    "name and code": (
        f"{PLAIN} / North (North),Tea (Tea),@,4 / North (Annex),Tea,@,5",
        "North Tea 4, North (Annex) Tea 5",
    ),
    "dates that differ in a cancelled order": (
        (
            "Customer,Item,Qty,Requested Delivery Date,Promised Delivery Date,Status / North,Tea,1,@,@,Open / "
            "South,Tea,2,@,2027-03-05,Cancelled"
        ),
        "North Tea 1",
    ),
    "del as of the": (
        "Cliente,Producto,Cantidad,Fecha del pedido,Fecha de entrega / North,Tea,1,2027-02-20,@",
        "North Tea 1",
    ),
    "del as delivery": ("Customer,Item,Qty,Date,Req del date / North,Tea,1,2027-02-20,@", "North Tea 1"),
    "blanket order": (
        f"{PLAIN},Type document / North,Tea,@,1,Commande / North,Tea,@,9,Commande ouverte",
        "North Tea 1",
    ),
    "open order": (f"{PLAIN},Statut / North,Tea,@,1,Commande ouverte", "North Tea 1"),
    "a category of document": (
        f"{PLAIN},Document Category / North,Tea,@,1,Order / North,Tea,@,9,Returns",
        "North Tea 1",
    ),
    "a type of line": (f"{PLAIN},Positionstyp / North,Tea,@,1,TAN / North,Tea,@,9,REN", "North Tea 1"),
    "a fulfilment": (f"{PLAIN},Type / North,Tea,@,1,Sales Order / North,Tea,@,9,Item Fulfillment", "North Tea 1"),
    "nothing on hold": (f"{PLAIN},On hold / North,Tea,@,1,No", "North Tea 1"),
    "customer or vendor": ("Customer/Vendor Code,Item,Due,Qty / East,Tea,@,1", "East Tea 1"),
    "a spaced title": (
        f"Acme    Orders    1 / Leeds   Today     2 / {PLAIN} / North,Tea,@,4 / South,Tea,@,5",
        "North Tea 4, South Tea 5",
    ),
    "O and C": (f"{PLAIN},LineStatus / North,Tea,@,1,O / North,Tea,@,9,C", "North Tea 1"),
    "goods that come in": (
        (
            "Contact,Date,Operation Type,Stock Moves/Product,Stock Moves/Demand,Stock Moves/Quantity / "
            "North,@,Depot: Delivery Orders,Tea,4,3 / South,@,Depot: Receipts,Tea,9,9"
        ),
        "North Tea 4",
    ),
    "a field of the order": ("partner_id,order_id/commitment_date,product_id,qty / North,@,Tea,4", "North Tea 4"),
    "customers as headings": (
        "Due,Type,No.,Qty,Value / North,A / @,Item,Tea,4,9 / South,B / @,Item,Rice,5,9 / East,C / @,Item,Tea,6,9",
        "North Tea 4, South Rice 5, East Tea 6",
    ),
    "products as headings": (
        "Document No.,Customer,Due,Qty / Tea,Green / 1,North,@,4 / ,Total,,4 / Rice,Long / 2,South,@,5",
        "North Tea 4, South Rice 5",
    ),
    "products as headings in their column": (
        "Item,Customer,Due,Qty / Goods / Tea / ,North,@,4 / Total - Tea,,,4 / Jam / ,South,@,5 / Total - Jam,,,5",
        "North Tea 4, South Jam 5",
    ),
    "labels without a colon": ("Item,Due,Qty,Value / Customer C100 / Tea,@,4,9", "C100 Tea 4"),
    "Buddhist year": (f"{PLAIN} / North,Tea,16/03/70,4", "North Tea 4 on 16"),
}


@pytest.mark.parametrize("kind", GUESSES)
def test_the_guess_needs_no_question(take, kind):
    assert orders(take(GUESSES[kind][0])) == GUESSES[kind][1]


USUAL, THE_USUAL = (
    " / North,Tea,@,1{0} / North,Rice,@,2{0} / South,Tea,@,3{0}",
    "North Tea 1, North Rice 2, South Tea 3",
)
DOUBTS = {
    "all negative": (f"{PLAIN} / North,Tea,@,-4", "Take them as orders", "North Tea 4"),
    "boxes only": (f"{PLAIN},UOM,Stock UOM / North,Tea,@,4,Box,Nos", "Take the quantities as they are", "North Tea 4"),
    "status": (f"{PLAIN},Status / North,Tea,@,1,Open / South,Tea,@,2,Parked", "Leave out Parked", "North Tea 1"),
    "packs and pieces": (
        f"{PLAIN},ME,Inhalt / North,Tea,@,4,KAR,6 / South,Tea,@,5,ST,1",
        "Pieces: multiply by Inhalt",
        "North Tea 24, South Tea 5",
    ),
    "cartons": (f"{PLAIN},ME,Stk je Karton / North,Tea,@,4,KAR,6", "Take the quantities as they are", "North Tea 4"),
    "colis": ("Client,Article,Livraison,Nb colis,PCB / North,Tea,@,5,12", "Pieces: multiply by PCB", "North Tea 60"),
    "another's status": (f"{PLAIN},Credit check status / North,Tea,@,1,Completed", "Take Completed", "North Tea 1"),
    "units": (
        f"{PLAIN},Unit / North,Tea,@,1,Box / South,Tea,@,2,EA",
        "Take the quantities as they are",
        "North Tea 1, South Tea 2",
    ),
    "dates": (
        "Customer,Item,Qty,Requested Delivery Date,Promised Delivery Date / North,Tea,1,@,2027-03-04",
        "Promised Delivery Date",
        "North Tea 1 on 4",
    ),
    "quantities": (f"{PLAIN},Qty zbyv / North,Tea,@,9,4", "Qty zbyv", "North Tea 4"),
    "the next posting": (
        f"{PLAIN},Qty. to Ship,Quantity Shipped / North,Tea,@,9,0,2 / South,Tea,@,5,5,0",
        "Qty",
        "North Tea 7, South Tea 5",
    ),
    "an unknown flag": (f"{PLAIN},Xq{USUAL.format(',N')} / North,Tea,@,9,Y", "Leave out Y", THE_USUAL),
    "a flag that does not matter": (
        f"{PLAIN},Xq{USUAL.format(',x')} / North,Tea,@,9,",
        "Ignore Xq",
        f"{THE_USUAL}, North Tea 9",
    ),
    "a rare code": (f"{PLAIN},Xq{USUAL.format(',')} / North,Tea,@,9,Z1", "Leave out Z1", THE_USUAL),
    "unknown types": (f"{PLAIN},Type / North,Tea,@,1,Alpha / North,Tea,@,2,Beta", "Leave out Beta", "North Tea 1"),
    "two series": (f"{PLAIN},Order / North,Tea,@,1,SO-11 / South,Tea,@,2,RMA-12", "Leave out RMA", "North Tea 1"),
    "a remark": (
        f"{PLAIN},Memo / North,Tea,@,1,Gate 2 / South,Tea,@,2,cancelled by Ann",
        "Leave out cancelled by Ann",
        "North Tea 1",
    ),
    "money back": (
        f"{PLAIN},Financial Status / North,Tea,@,1,paid / South,Tea,@,2,refunded",
        "Leave out refunded",
        "North Tea 1",
    ),
    "a second list": (f"{PLAIN} / North,Tea,@,1 / Retouren / South,Tea,@,2", "Leave out Retouren", "North Tea 1"),
    "postponed": (f"{PLAIN},Moved to / North,Tea,@,1,2027-03-05", "Moved to", "North Tea 1 on 5"),
    "units under any word": (
        f"{PLAIN},Xq / North,Tea,@,1,Box / South,Tea,@,2,EA",
        "Take the quantities as they are",
        "North Tea 1, South Tea 2",
    ),
    "fetched": (f"{PLAIN},Ship Via / North,Tea,@,1,Van / South,Tea,@,2,Pickup", "Leave out Pickup", "North Tea 1"),
    "billed": (
        f"{PLAIN},Invoice No. / North,Tea,@,1, / South,Tea,@,2,INV-881",
        "Leave out rows with Invoice No.",
        "North Tea 1",
    ),
    "a multiple": (f"{PLAIN},Xq / North,Tea,@,2,24 / South,Rice,@,5,30", "Xq", "North Tea 24, South Rice 30"),
    "a corrected date": (
        f"{PLAIN},Delivery date xq / North,Tea,@,1, / South,Tea,@,2,2027-03-05",
        "Delivery date xq",
        "North Tea 1, South Tea 2 on 5",
    ),
    "a corrected quantity": (
        f"{PLAIN},Qty xq / North,Tea,@,1, / South,Tea,@,2,7",
        "Qty xq, or else Qty",
        "North Tea 1, South Tea 7",
    ),
    "another delivers": (
        f"{PLAIN},Delivered,Delivered by supplier{USUAL.format(',0,0')} / North,Tea,@,9,0,1",
        "Leave out 1",
        THE_USUAL,
    ),
    "firm or closed": (f"{PLAIN},Statut / North,Tea,@,1,Ferme / South,Tea,@,2,Fermé", "Take Ferme", "North Tea 1"),
    "on hold": (f"{PLAIN},On hold / North,Tea,@,1,No / South,Tea,@,2,Yes", "Leave out Yes", "North Tea 1"),
    "a block": (f"{PLAIN},Liefersperre / North,Tea,@,1, / South,Tea,@,2,01", "Leave out 01", "North Tea 1"),
    "a formula": (f"{PLAIN},Formula / North,Tea,@,9,4 / South,Tea,@,5,5", "Formula", "North Tea 4, South Tea 5"),
    "unknown headings": ("Due,No.,Qty,Value / C100,Deli / @,Tea,4,9", "Heading", "C100 Tea 4"),
    "refunded": (f"{PLAIN},Qty refunded / North,Tea,@,9,4", "Qty less Qty refunded", "North Tea 5"),
    "refunded too": (f"{PLAIN},Shipped,Qty refunded / North,Tea,@,9,1,4", "Qty less Qty refunded", "North Tea 4"),
    "a later date": ("Customer,Item,Qty,Order date,Dodani / North,Tea,1,2027-02-20,@", "Dodani", "North Tea 1"),
    "addresses": (
        f"{PLAIN},Ship-to name / North,Tea,@,1,Mall / North,Tea,@,2,Port",
        "Ship-to name",
        "Mall Tea 1, Port Tea 2",
    ),
    "forty": (
        "Customer\tItem\tDue\tQty / North\tTea\t@\t40,000 / North\tRice\t@\t234",
        "40",
        "North Tea 40, North Rice 234",
    ),
}


@pytest.mark.parametrize("kind", DOUBTS)
def test_a_doubt_is_one_question(take, kind):
    text, answer, rows = DOUBTS[kind]
    (doubt,) = take(text).doubts
    assert answer in doubt.answers
    assert orders(take(text, answers=[answer])) == rows


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Customer,Item,Due,Amount / North,Tea,@,250", "Choose the column that holds Quantity"),
        (f"{PLAIN} / North,Tea,@,4 / North,,@,3", "Product is blank"),
        (f"{PLAIN} / North,Tea,@,4 / North,Rice", "Period is blank"),
        (f"{PLAIN} / North,Tea,@,4 / South,Tea,@,5 / ,,,7", "blank"),
        (PLAIN + " / North,Tea,@,4" * 9 + " / ,Rice,@,3", "Retailer is blank"),
        ("Customer,Item,Week,Qty / North,Tea,9,4", "the periods are days"),
    ],
)
def test_a_row_that_may_be_an_order_is_never_dropped(take, text, words):
    with pytest.raises(InputError, match=words):
        importing.ready(take(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{PLAIN} / North,Tea,@,4 / South,Tea,@,5 / Total,,,90", 'total of "Qty" is 90, but all rows add up to 9.'),
        (f"{PLAIN} / North,Tea,@,4 / South,Tea,@,5 / Showing 2 of 40", "only a part of the list"),
        (f"{PLAIN},Order / North,Tea,@,4,7 / North,Tea,@,5,7", 'The order "7" has "Tea" here and in row 2'),
        (f"{PLAIN},Xq / North,Tea,@,4,N / South,Tea,@,5,Y", '"Xq" says "N" (1), "Y" (1)'),
        (f"{PLAIN},Amount / North,Tea,@,4,10 / South,Tea,@,5,-12", '"Amount" is negative in 1 row'),
        (f"{PLAIN},Order / North,Tea,@,4,11 / South,Tea,@,5,12 / South,Rice,@,5,6000001", "leaps from 12 to 6000001"),
        (f"{PLAIN} / North,Tea,@,4 / Last year / South,Tea,@,5", 'under the heading "Last year"'),
        (f"{PLAIN} / North,Tea,@,4 / South,Tea,@,5 / Total,,,9 / Showing 2 of 2", None),
        (f"{PLAIN},Xq / North,Tea,@,4,A / North,Rice,@,4,A / South,Tea,@,5,B / South,Rice,@,5,B", None),
        (f"{PLAIN},Shipping Method / North,Tea,@,4,Freight / South,Tea,@,5,Van", None),
        (f"{PLAIN},Source{USUAL.format(',web')} / North,Tea,@,9,till", '"Source" says "web" (3), "till" (1)'),
        (f"{PLAIN},Expires,Paid by / North,Tea,@,4,2027-09-01,Cash / South,Tea,@,5,2027-09-01,Cash", None),
    ],
)
def test_what_may_change_the_result_gets_a_warning(take, text, words):
    said = [problem.message for problem in importing.ready(take(text)).problems]
    assert [words in message for message in said] == [True] * bool(words)


def test_a_series_stays_left_out_and_a_new_one_gets_a_warning(take):
    text = f"{PLAIN},Order / North,Tea,@,1,SO1 / North,Rice,@,2,WEB1 / South,Tea,@,3,RMA1"
    importing.remember("weekly", take(text, answers=["Leave out RMA", "Ignore Order"]).matching)
    again = take(text.replace("1", "2"), name="weekly")
    assert (orders(again), again.problems) == ("North Tea 2, North Rice 2", [])
    (problem,) = take(f"{text} / South,Rice,@,4,EST1", name="weekly").problems
    assert '"EST" (1)' in problem.message


def test_the_stock_of_two_days_does_not_add_up(take):
    text = "Date,Item,On hand / 2027-02-27,Tea,9 / 2027-02-28,Tea,7"
    assert take(text, table="Policies").doubts
    assert importing.ready(take(text, table="Policies", answers=["Take only 2027-02-28"])).rows[0][2] == 7


def test_stock_in_a_bin_for_blocked_goods_is_a_question(take):
    (doubt,) = take("Item,Xq,On hand / Tea,A-01,9 / Tea,Quarantaine,7", table="Policies").doubts
    assert "Leave out Quarantaine" in doubt.answers


def test_a_lot_that_may_have_expired_gets_a_warning(take):
    (problem,) = take("Item,Lot,On hand,Xq / Tea,A,9,2027-01-27 / Tea,B,7,2027-09-28", table="Policies").problems
    assert '"Xq" is before the Start date in 1 row' in problem.message


def test_a_note_on_a_new_customer_is_kept_for_the_driver(take):
    imported = take(f"{PLAIN},Observaciones / East,Tea,@,1,Gate 2 / East,Rice,@,1,Gate 2")
    assert imported.tables["Sites"].values("Note")[-1] == "Gate 2"


def test_a_list_of_products_with_weights_is_no_tariff(tmp_path, tables):
    text = "Código;Descripción;Peso bruto (kg);Cajas por palé\nAO05;Aceite 3x5 L;14,5;48\nAO01;Aceite 12x1 L;11,8;60\n"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert importing.best_table(importing.open_export(tmp_path / "a.csv")["a"], tables) == "Products"


def test_a_column_that_fails_for_one_reason_says_so_once(take):
    imported = take(PLAIN + "".join(f" / North,Tea,1405/12/{day},4" for day in range(11, 21)))
    (error,) = [problem.message for problem in imported.problems if problem.is_error]
    assert "Persian" in error and "9 more" in error


def test_every_row_is_accounted_for(take):
    rows = " / North,Tea,@,4,Open" * 2 + f" / ---------- / {PLAIN},Status / South,Tea,@,5,Annulé / Total,,,13"
    imported = take(f"{PLAIN},Status{rows}")
    account = imported.reconciliation
    assert account.left_out == {"rules": [4], "repeated headers": [5], 'Status is "Annulé"': [6], "totals": [7]}
    assert (account.read, account.taken, account.quantity_before, account.quantity_after) == (6, 2, 0, 8)
    assert 'Status: "Open" 2, "Annulé" 1 (left out)' in account.lines()
    assert any("same as row 2" in problem.message for problem in imported.problems)


def test_the_columns_that_play_no_part_are_named(take):
    account = take(f"{PLAIN},Status,Route,Memo,Description / North,Tea,@,4,Open,R1,,Green").reconciliation
    assert 'Columns not used: "Route".' in account.lines()


def test_under_a_remembered_matching_a_new_word_is_a_warning(take):
    importing.remember("weekly", take(f"{PLAIN},Status / North,Tea,@,1,Open").matching)
    imported = take(f"{PLAIN},Status / North,Tea,@,1,Parked / South,Tea,@,2,Storniert")
    assert orders(imported) == "North Tea 1"
    assert any('"Parked"' in problem.message for problem in imported.problems)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs a system that can change its time zone")
def test_utc_counts_in_the_planners_time_zone(take, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        imported = take(f"{PLAIN} / North,Tea,@T23:00:00Z,1 / South,Tea,@T23:00:00-05:00,1")
    time.tzset()
    assert orders(imported) == "North Tea 1 on 3, South Tea 1"


def test_orders_are_updated_by_their_numbers(take):
    monday = take(f"Order,{PLAIN} / A,North,Tea,@,4 / A,North,Rice,@,1 / B,South,Tea,@,5 / C,South,Rice,@,6").tables
    monday["Demand"].rows[0][5] = 99
    text = f"Order,{PLAIN} / A,North,Tea,2027-03-03,7 / B,South,Tea,@,5 / D,North,Rice,@,2"
    tuesday = take(text, monday)
    changes = [(change.kind, change.name) for change in tuesday.reconciliation.changes]
    assert changes == [("new", "D"), ("changed", "A"), ("gone", "C")]
    assert "Tea: 4 to 7; Rice: 1 to 0" in tuesday.reconciliation.changes[1].detail
    assert tuesday.tables["Demand"].values("Unmet penalty") == [99, None, None]
    assert take(text, tuesday.tables).tables == tuesday.tables


def test_a_part_of_the_order_book_leaves_the_other_orders(take, tmp_path):
    monday = take(f"Order,{PLAIN} / A,North,Tea,@,4 / B,South,Tea,@,5 / C,South,Rice,@,6")
    keys = (
        '"columns": {"Order": "Order", "Retailer": "Customer", "Product": "Item", "Period": "Delivery date", '
        '"Quantity": "Qty"}'
    )
    (tmp_path / "m.json").write_text(
        f'{{"format version": 2, {keys}, "whole_book": false, "statuses": {{"Status": []}}}}'
    )
    text, name = f"Order,{PLAIN},Status / A,North,Tea,@,9,Open / B,South,Tea,@,5,Cancelled", str(tmp_path / "m.json")
    once = take(text, monday.tables, name=name)
    assert orders(once) == "South Rice 6, North Tea 9"
    assert take(text, once.tables, name=name).tables == once.tables


def test_an_order_export_describes_the_customers_and_products_that_it_adds(take):
    header = "Order,Customer code,Customer name,Billing city,Street,Zip,City,Country,SKU,Description,Cases,Requested"
    lines = [f"{day},C1,Deli,Paris,1 Rue Haute,01000,Bourg,FR,007,Jam,3,0{day}/01/2027" for day in (4, 5, 6)]
    tables = importing.ready(take(" / ".join([header, *lines]), make_tables())).tables
    site, product = ([cell for cell in tables[name].rows[0] if cell] for name in ("Sites", "Products"))
    assert (site, product) == (["C1", "retailer", "Deli", "1 Rue Haute", "Bourg", "01000", "FR"], ["007", "Jam"])
    assert tables["Demand"].values("Period") == [date(2027, 1, day) for day in (4, 5, 6)]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Warehouse,Opening Qty,Balance Qty,Balance Value,Reserved Stock / Tea,Depot - AC,1,70,350,4",
        (
            "Product,Location,Lot,Available Quantity,On Hand Quantity / Tea,Depot/Stock,L1,1,40 / "
            "Tea,Depot/Stock/A,L2,1,30"
        ),
        ";Werk;Material;Frei verwendbar;Gesperrt / ;Depot;Tea;70;3 / *;Depot;;70;3",
        "Material;Plant;Batch;Unrestricted / Tea;;; / ;Depot;L1;35 / ;Depot;L2;35",
        "Product,Location,Quantity,Available Quantity / Tea,Depot,70,65",
        "Artikel,Lager,Bilanzmenge,In Menge,Ausgabe-Menge / Tea,Depot,70,100,30",
        "Item,On Hand,Location,Location On Hand / Tea,95,Depot,70",
        "Product,Location,Quantity / Tea,Depot/Stock,70 / Tea,Partners/Customers,30",
        "Item,Depot On Hand,Depot On Order,Total On Hand / Goods / Tea,70,9,95 / Total - Goods,70,9,95",
        "Item,Lot,On Hand / Tea,L1,75 / Tea,L2,-5",
        "Article;Stock physique;Stock réservé / Tea;70;4",
        "Item,Location,Status,On Hand / Tea,Depot,Good,70 / Tea,Depot,Damaged,9",
        "Artikel,Lager,Status,Bestand / Tea,Depot,frei,70 / Tea,Depot,gesperrt,9",
    ],
)
def test_a_stock_list_changes_the_opening_stock_only(take, tables, text):
    rows = importing.ready(take(text, table="Policies")).tables["Policies"].rows
    tables["Policies"].rows[0][2] = 70
    assert rows == tables["Policies"].rows


def test_stock_with_a_column_for_each_site_asks_whose(take):
    text = "Item,Depot,North,Total / Tea,70,5,75"
    assert list(take(text, table="Policies").doubts[0].answers) == ["Depot", "North"]
    assert importing.ready(take(text, table="Policies", answers=["North"])).rows[0][:3] == ["North", "Tea", 5]


@pytest.mark.parametrize(
    ("text", "table"),
    [
        (f"{PLAIN},City / East,Jam,@,4,Leeds", "Demand"),
        ("Item,Description,On Hand / Tea,Green,70", "Policies"),
        ("Item,Description,On Hand,Weight / Tea,Green,70,2", "Products"),
        ("Code;Weight (kg);Volume (l) / Tea;1;2 / Rice;25;40", "Products"),
        ("No.,Name,City,Balance / C1,Deli,Leeds,100", "Sites"),
    ],
)
def test_the_columns_tell_what_a_file_is_for(tmp_path, tables, take, text, table):
    take(text)
    assert importing.best_table(importing.open_export(tmp_path / "a.xls")["a"], tables) == table


def test_stock_under_the_heading_of_a_new_site_is_not_the_known_sites(take):
    text = "Item,Description,On Hand,Value / Depot / Tea,Green,70,9 / Hub / Tea,Green,5,9"
    imported = importing.ready(take(text, table="Policies", answers=["Heading"]))
    assert [row[:3] for row in imported.rows] == [["Depot", "Tea", 70], ["Hub", "Tea", 5]]


def test_a_ledger_is_no_stock_list(take):
    with pytest.raises(InputError, match="list of movements"):
        importing.ready(take("Date,Voucher,Item,Balance Qty / @,1,Tea,100 / @,2,Tea,70", table="Policies"))


def test_negative_stock_is_none_with_a_warning(take):
    imported = importing.ready(take("Item,On Hand / Tea,-3", table="Policies"))
    assert imported.tables["Policies"].rows[0][2] == 0
    assert '"Tea" at "Depot" (-3)' in imported.problems[0].message


@pytest.mark.parametrize(
    "text",
    [
        "Internal ID,ID,Name,Shipping City / 501,C1,Deli,Leeds",
        "Référence,Nom complet,Type d'adresse,Ville / C1,Deli,Contact,Leeds",
        "KUNNR,NAME1,ORT01 / C1,Deli,Leeds",
    ],
)
def test_a_list_of_customers(take, text):
    site = importing.ready(take(text, table="Sites")).tables["Sites"].rows[-1]
    assert [cell for cell in site if cell] == ["C1", "retailer", "Deli", "Leeds"]


@pytest.mark.parametrize(
    ("text", "weight", "unit"),
    [
        ("Material,Bruttogewicht,Nettogewicht,Eh / Tea,500,450,G", 0.5, "kg"),
        ("Item,Weight (lb) / Tea,3", 3, "lb"),
    ],
)
def test_the_unit_of_a_weight_is_named(take, text, weight, unit):
    imported = importing.ready(take(text, table="Products"))
    assert imported.tables["Products"].rows[0][2] == weight
    assert f"must be in {unit} too" in imported.problems[0].message


@pytest.mark.parametrize("rule", ["", "-------- ---- ---------- ------- / "])
def test_a_list_that_was_printed_to_a_file(take, rule):
    head = "Customer Item Due            Qty" if rule else "Customer  Item  Due             Qty"
    gap = " " if rule else "  "
    rows = (gap.join(cells) for cells in (("North   ", "Tea ", "@", "      4"), ("Old Mill", "Rice", "@", "1,200.0")))
    text = f"Open orders, by customer /  / {head} / {rule}{' / '.join(rows)}"
    assert orders(take(text)) == "North Tea 4, Old Mill Rice 1200"


def test_the_weights_of_a_case_and_of_a_unit_are_a_question(take):
    (doubt,) = take("Item,Case weight,Unit weight / Tea,6,0.5", table="Products").doubts
    assert list(doubt.answers) == ["Case weight", "Unit weight"]


def test_words_over_a_part_of_the_header_count_only_if_they_tell_something(tmp_path, tables):
    rows = [["Details", None, "Values", None], PLAIN.split(","), ["North", "Tea", date(2027, 3, 2), 4]]
    book = openpyxl.load_workbook(path := save_xlsx(tmp_path / "a.xlsx", {"A": rows}))
    for cells in ("A1:B1", "C1:D1"):
        book["A"].merge_cells(cells)
    book.save(path)
    assert importing.open_export(path)["A"].headers == PLAIN.split(",")


def test_blocked_stock_that_may_be_counted_in_gets_a_warning(take):
    (problem,) = take("Lager,Artikel,Bestand,Gesperrt / Depot,Tea,100,0 / Depot,Rice,50,50", table="Policies").problems
    assert 'Nothing is taken off for "Gesperrt", which is filled in 1 of' in problem.message


@pytest.mark.parametrize(("carries", "taken"), [(None, True), ("Frais, sec", True), ("chilled", False)])
def test_temperatures_become_classes_or_a_warning(take, tables, carries, taken):
    tables |= {"Vehicles": make_tables({"Vehicles": [{"Vehicle": "Van", "Carries": carries}]})["Vehicles"]}
    imported = take("Article,Poids,Température / Tea,3,frais / Rice,2,sec", table="Products")
    assert imported.tables["Products"].values("Class") == (["frais", "sec"] if taken else [None, None])
    assert any("is not taken as the Class" in problem.message for problem in imported.problems) != taken


def test_weights_come_in_one_unit_and_volumes_stay(take):
    imported = take("Item Code,Weight Per Unit,Weight UOM / Tea,500,Gram / Rice,25,Kg / Total,525,", table="Products")
    assert [row[:3] for row in imported.tables["Products"].rows] == [["Tea", 2, 0.5], ["Rice", None, 25]]


def test_a_matching_of_version_1_still_replaces_whole_rows(take, tmp_path):
    columns = '{"Site": "Plant", "Product": "Item", "Opening stock": "Stock"}'
    (tmp_path / "m.json").write_text(f'{{"format version": 1, "table": "Policies", "columns": {columns}}}')
    rows = take("Plant,Item,Stock / Depot,Tea,70", name=str(tmp_path / "m.json")).tables["Policies"].rows
    assert [[cell for cell in row if cell] for row in rows] == [["Depot", "Tea", 70]]


PAGE = (
    "<div><table><tr><th>Customer<th>Item<th>Due<th>Qty<tr><td rowspan=2>North<td>Tea<td>@<td>4<tr>"
    "<td>Rice<td>@<td>5</table>"
)
SHEET = (
    '<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table><Row>'
    + "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in ("Name", "Item", "Memo", "Due", "Qty"))
    + "</Row>"
    + "".join(
        f'<Row><Cell><Data>North</Data></Cell><Cell><Data>{item}</Data></Cell><Cell ss:Index="4">'
        f'<Data ss:Type="DateTime">@T00:00:00.000</Data></Cell><Cell><Data ss:Type="Number">{units}</Data></Cell></Row>'
        for item, units in (("Tea", "4.000"), ("Rice", 5))
    )
    + "</Table></Worksheet></Workbook>"
)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(PAGE, "utf-16"), (SHEET, "utf-8"), (f"MIME-Version: 1.0\nContent-Type: text/html\n\n{PAGE}", "ascii")],
)
def test_markup_under_the_name_xls(take, text, encoding):
    assert orders(take(text, encoding=encoding)) == "North Tea 4, North Rice 5"


def test_a_page_that_is_cut_short_is_refused(take):
    with pytest.raises(InputError, match="ends in the middle"):
        take(PAGE[:-20])


def test_orders_on_two_sheets_are_not_taken_by_half(tmp_path, tables):
    rows = [PLAIN.split(","), ["North", "Tea", date(2027, 3, 2), 4]]
    assert not importing.preview_file(save_xlsx(tmp_path / "a.xlsx", {"A": rows, "B": rows}), tables).is_ready


def test_random_reports_give_their_order_book_or_a_question(tmp_path):
    asked, seeds = 0, range(120)
    for seed in seeds:
        rng = random.Random(seed)
        lines = exports.order_book(rng, rng.randint(2, 8))
        imported = importing.preview_file(exports.write_export(rng, lines, tmp_path), exports.scenario())
        asked += bool(imported.doubts)
        if not imported.doubts:
            assert sorted(row[:5] for row in importing.ready(imported).rows) == exports.open_lines(lines), seed
    assert asked <= len(seeds) / 10


def spoilt(rng, data):
    pieces = [*(bytes([sign]) for sign in b'",;\t\n|<>*:-/\0\xff9'), b"<td colspan=999>", b"Total", b" kg", b"9" * 30]
    data = bytearray(data)
    for _ in range(rng.randint(1, 8)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 0, 1, 5, 40])] = rng.choice([b"", *pieces])
    return bytes(data)


def test_a_spoilt_file_gives_rows_or_a_message(tmp_path, tables, seeds=range(300)):
    tariff = (
        "Fuel 9% / Zone;PLZ;Min;bis 50 kg;51-100 kg;+100 per kg / 1;01-03, 2xxxx;9;19,90;25;0,2 / 2;LS1-3;9;20;30;0,3"
    )
    texts = [text for text, *_ in (*GUESSES.values(), *DOUBTS.values())] + [PAGE, SHEET, tariff] * 8
    cell = (
        '<table:table-row><table:table-cell table:number-columns-repeated="2" office:value-type="time" '
        'office:time-value="PT8H30M"><text:p>1</text:p></table:table-cell></table:table-row>'
    )
    for seed in seeds:
        rng, path = random.Random(seed), tmp_path / "a.xls"
        text = rng.choice(texts)
        path.write_bytes(spoilt(rng, text.replace(" / ", "\n").replace("@", "2027-03-02").encode()))
        table = "Rates" if text is tariff else rng.choice(["Demand", "Demand", *importing.IMPORTABLE])
        try:
            imported = importing.preview_file(path, tables, table=table)
            assert imported.rows or imported.doubts or imported.problems[0].is_error
            assert imported.summary and imported.reconciliation.lines()
            open_book(save_ods(tmp_path / "a.ods", spoilt(rng, cell.encode()).decode("latin-1")))
        except InputError as error:
            assert str(error).endswith((".", "?")), seed
