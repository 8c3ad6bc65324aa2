"""A known order book, written as other systems would export it: in random layouts, languages and number formats."""

import csv
import html
import io
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby

from solver.scenario.tables import make_tables
from tests.workbooks import save_xlsx

START = date(2027, 3, 1)
SHOPS = {
    "K100": "Nordmarkt",
    "K101": "Épicerie Sud",
    "K102": "Total Wine",
    "K103": "Corner & Co",
    "K104": "Müller, Bonn",
}
GOODS = {"004711": "Green tea", "A-20": "Colgate Total", "A-21": 'Pipe 5"', "RICE": "Rice", "90210": "Summe Saft"}

# Each system's columns, by what they hold. A column with ? is in some exports only. Then its statuses: open, and over.
SYSTEMS = {
    "en": [
        (
            (
                "order=Sales Order|created=Date|status=Status|shop name=Customer|item=Item Code|?item name=Item Name|"
                "ordered=Qty|done=Delivered Qty|?open=Qty to Deliver|?done=Billed Qty|?money=Amount|"
                "?money=Pending Amount|due=Delivery Date|?depot=Warehouse|?firm=Company"
            ),
            "To Deliver and Bill|To Deliver",
            "To Bill|Completed|Cancelled|Closed|Draft",
        ),
        (
            (
                "order=ID|shop name=Customer|created=Date|status=Status|?sum=Total Quantity|item=Item Code (Items)|"
                "packs=Quantity (Items)|pack=UOM (Items)|?factor=UOM Conversion Factor (Items)|"
                "open=Qty as per Stock UOM (Items)|?money=Rate (Items)|due=Delivery Date (Items)"
            ),
            "To Deliver and Bill",
            "Completed|Cancelled",
        ),
        (
            (
                "order=Order Reference|?payer=Invoice Address|shop name=Customer|?created=Order Date|"
                "due=Delivery Date|status=Status|?invoicing=Invoice Status|both=Order Lines/Product|"
                "ordered=Order Lines/Quantity|done=Order Lines/Delivery Quantity|?money=Order Lines/Unit Price|"
                "?piece=Order Lines/Unit of Measure"
            ),
            "Sales Order",
            "Quotation|Quotation Sent|Cancelled",
        ),
        (
            (
                "status=Document Type|order=Document No.|shop=Sell-to Customer No.|?line type=Type|item=No.|"
                "item name=Description|?depot=Location Code|ordered=Quantity|?zero=Reserved Qty. (Base)|"
                "?piece=Unit of Measure Code|?money=Line Amount Excl. VAT|due=Shipment Date|"
                "open=Outstanding Quantity|?money=Outstanding Amount (LCY)"
            ),
            "Order",
            "Quote|Return Order|Credit Memo|Blanket Order",
        ),
        (
            (
                "?id=Internal ID|created=Date|order=Document Number|shop name=Name|status=Status|item=Item|"
                "ordered=Quantity|?zero=Quantity Committed|done=Quantity Fulfilled/Received|?zero=Quantity Billed|"
                "due=Ship Date|?money=Amount|?note=Memo"
            ),
            "Pending Fulfillment|Partially Fulfilled|Pending Billing/Partially Fulfilled",
            "Billed|Closed|Pending Billing|Cancelled",
        ),
        (
            (
                "order=Sales Document|position=Item|?created=Document Date|payer=Sold-To Party|shop=Ship-To Party|"
                "item=Material|?item name=Material Description|ordered=Order Quantity|open=Open Quantity|"
                "piece=Sales Unit|due=Delivery Date|?money=Net Value|?depot=Plant|status=Overall Status"
            ),
            "Open|Being processed|Not yet processed",
            "Completed|Completely processed",
        ),
        (
            (
                "order=SD Doc.|position=Item|shop=Sold-to pt|item=Material|open=Order qty|piece=SU|due=Deliv.date|"
                "?money=Net price|reason=Reason for rejection"
            ),
            "",
            "",
        ),
    ],
    "de": [
        (
            (
                "order=Verkaufsbeleg|position=Position|?created=Belegdatum|payer=Auftraggeber|shop=Warenempfänger|"
                "item=Material|?item name=Bezeichnung|ordered=Auftragsmenge|open=Offene Menge|piece=ME|"
                "due=Wunschlieferdatum|?money=Nettowert|?depot=Werk|status=Gesamtstatus"
            ),
            "offen|in Bearbeitung|teilweise geliefert",
            "erledigt|abgesagt|storniert",
        ),
        (
            (
                "status=Belegart|order=Belegnr.|shop=Verk. an Deb.-Nr.|item=Nr.|item name=Beschreibung|"
                "?depot=Lagerortcode|ordered=Menge|open=Restauftragsmenge|?money=Restauftragsbetrag|"
                "due=Warenausg.-Datum"
            ),
            "Auftrag",
            "Angebot|Reklamation|Gutschrift",
        ),
        (
            (
                "order=Auftragsreferenz|shop name=Kunde|due=Liefertermin|status=Status|"
                "both=Auftragspositionen/Produkt|ordered=Auftragspositionen/Menge|"
                "done=Auftragspositionen/Gelieferte Menge|?money=Auftragspositionen/Einzelpreis"
            ),
            "Verkaufsauftrag",
            "Angebot|Abgebrochen",
        ),
    ],
    "fr": [
        (
            (
                "order=N° commande|?created=Date de commande|payer=Client facturé|shop=Client livré|"
                "item=Code article|?item name=Désignation|ordered=Qté commandée|done=Qté livrée|?open=Reste à livrer|"
                "due=Date de livraison|?money=Montant HT|status=Statut"
            ),
            "En cours|Ouverte|Partiellement livrée",
            "Livrée|Annulée|Soldée",
        ),
        (
            (
                "status=Type document|order=N° document|shop=N° donneur d'ordre|item=N°|item name=Description|"
                "?depot=Code magasin|ordered=Quantité|open=Quantité restante|?money=Montant restant|"
                "due=Date d'expédition"
            ),
            "Commande",
            "Devis|Retour|Avoir",
        ),
        (
            (
                "order=Référence commande|shop name=Client|due=Date de livraison|status=État|"
                "both=Lignes de la commande/Produit|open=Lignes de la commande/Quantité|"
                "?money=Lignes de la commande/Prix unitaire"
            ),
            "Bon de commande",
            "Devis|Annulé",
        ),
    ],
    "es": [
        (
            (
                "order=Nº pedido|?created=Fecha pedido|payer=Solicitante|shop=Destinatario de mercancías|"
                "item=Material|?item name=Denominación|ordered=Cantidad de pedido|open=Cantidad pendiente|piece=UM|"
                "due=Fecha de entrega|?money=Importe pendiente|status=Estado"
            ),
            "Abierto|Pendiente|Entregado parcialmente",
            "Cerrado|Anulado|Entregado",
        ),
        (
            (
                "status=Tipo documento|order=Nº documento|shop=Venta a-Nº cliente|item=Nº|item name=Descripción|"
                "?depot=Cód. almacén|ordered=Cantidad|done=Cantidad enviada|?money=Importe línea|due=Fecha envío"
            ),
            "Pedido",
            "Oferta|Devolución|Abono",
        ),
    ],
    "it": [
        (
            (
                "order=Numero ordine|?created=Data ordine|shop=Codice cliente|?shop name=Ragione sociale|"
                "item=Codice articolo|?item name=Descrizione|ordered=Q.tà ordinata|done=Q.tà evasa|"
                "?open=Q.tà residua|piece=U.M.|due=Data consegna|?money=Importo|status=Stato"
            ),
            "Aperto|Da evadere|Parzialmente evaso",
            "Evaso|Annullato|Chiuso",
        ),
        (
            (
                "status=Tipo di documento|order=Nr. documento|shop=Vendere a - Nr. cliente|item=Nr.|"
                "item name=Descrizione|ordered=Quantità|open=Quantità inevasa|?money=Importo inevaso|"
                "due=Data spedizione"
            ),
            "Ordine",
            "Offerta|Ordine di reso|Nota credito",
        ),
    ],
    "nl": [
        (
            (
                "order=Ordernummer|?created=Orderdatum|shop=Debiteurnummer|?shop name=Klantnaam|item=Artikelcode|"
                "?item name=Omschrijving|ordered=Aantal besteld|done=Aantal geleverd|?open=Nog te leveren|"
                "due=Afleverdatum|?money=Bedrag|status=Orderstatus"
            ),
            "Open|Vrijgegeven|Deels geleverd",
            "Geleverd|Geannuleerd|Afgehandeld",
        ),
        (
            (
                "status=Documentsoort|order=Documentnr.|shop=Orderklantnr.|item=Nr.|item name=Omschrijving|"
                "?depot=Vestiging|ordered=Aantal|open=Openstaand aantal|?money=Openstaand bedrag|due=Verzenddatum"
            ),
            "Order",
            "Offerte|Retourorder|Creditnota",
        ),
    ],
}
# The word for a total, a title, a footnote, the decimal mark, and ways to write a date.
HABITS = {
    "en": (
        "Total",
        "Open sales orders",
        "Filters: Status is any",
        ".",
        ("%m/%d/%Y", "%d/%m/%Y", "%d-%b-%y", "%Y-%m-%d %H:%M:%S"),
    ),
    "de": ("Summe", "Offene Aufträge", "Erstellt am 01.03.2027 von M. Weber", ",", ("%d.%m.%Y", "%d.%m.%y", "%Y%m%d")),
    "fr": ("Sous-total", "Carnet de commandes", "Édité le 01/03/2027", ",", ("%d/%m/%Y", "%d/%m/%y")),
    "es": ("Suma", "Cartera de pedidos", "Importes en euros", ",", ("%d/%m/%Y", "%d-%m-%Y %H:%M")),
    "it": ("Totale", "Portafoglio ordini", "Fine della stampa", ",", ("%d/%m/%Y", "%y-%m-%d")),
    "nl": ("Totaal", "Openstaande orders", "Afgedrukt door: J. de Vries", ",", ("%d-%m-%Y", "%Y-%m-%d")),
}
OF_THE_ORDER = {"order", "created", "status", "shop", "shop name", "payer", "due", "firm", "invoicing", "sum", "id"}
COUNTS = {"ordered", "done", "open", "zero", "packs", "sum"}


@dataclass
class Line:
    order: str
    shop: str
    item: str
    due: date
    open: int
    done: int
    is_open: bool


def scenario():
    return make_tables(
        {
            "Settings": [{"Setting": "Start date", "Value": START}],
            "Sites": [
                {"Site": "Depot", "Type": "warehouse"},
                *({"Site": code, "Type": "retailer", "Name": name} for code, name in SHOPS.items()),
            ],
            "Products": [{"Product": code, "Description": name} for code, name in GOODS.items()],
        }
    )


def order_book(rng, orders):
    lines = []
    for number in range(orders):
        shop, due = rng.choice(list(SHOPS)), START + timedelta(rng.randrange(20))
        is_open = not number or rng.random() < 0.75
        for item in rng.sample(list(GOODS), rng.randint(1, 4)):
            amount = rng.choice([rng.randint(1, 9), rng.randint(1, 400), 12 * rng.randint(1, 300)])
            lines.append(Line(f"S{4100 + number}", shop, item, due, amount, rng.choice([0, 0, 5, 24]), is_open))
    return lines


def open_lines(lines):
    return sorted([line.shop, line.item, line.due, line.open, line.order] for line in lines if line.is_open)


def write_export(rng, lines, folder):
    language = rng.choice([*SYSTEMS, "en", "en"])
    layout, open_words, over_words = rng.choice(SYSTEMS[language])
    total, title, footnote, mark, date_forms = HABITS[language]
    columns = [each.lstrip("?").split("=") for each in layout.split("|") if each[0] != "?" or rng.random() < 0.6]
    style = rng.choice(["flat", "flat", "continued", "starred", "subtotals", "headings", "pages"])
    if style == "flat" and rng.random() < 0.5:
        rng.shuffle(columns)
    kinds, header = [kind for kind, _ in columns], [text for _, text in columns]
    form = rng.choice(["csv", "csv", "tabs", "pipes", "html", "xlsx"])
    date_form, places, has_groups = rng.choice(date_forms), rng.choice([0, 0, 0, 2, 3]), rng.random() < 0.5

    def spelt(kind, value):
        if form == "xlsx":
            return datetime(value.year, value.month, value.day) if isinstance(value, date) else value
        if isinstance(value, date):
            return value.strftime(date_form)
        if not isinstance(value, int | float) or kind in ("position", "id"):
            return value
        text = f"{value:{',' * has_groups}.{2 if kind == 'money' else places}f}"
        return text.translate(str.maketrans(".,", ",.")) if mark == "," else text

    def cells(line, position, status, siblings):
        packs = line.open // 12 if line.open % 12 == 0 else None
        values = {
            "order": line.order,
            "created": line.due - timedelta(9),
            "status": status,
            "shop": line.shop,
            "shop name": SHOPS[line.shop],
            "payer": "K100",
            "due": line.due,
            "firm": "Acme",
            "invoicing": "Fully Invoiced",
            "sum": sum(each.open for each in siblings),
            "id": int(line.order[1:]),
            "item": line.item,
            "item name": GOODS[line.item],
            "both": f"[{line.item}] {GOODS[line.item]}",
            "position": 10 * position,
            "ordered": line.open + line.done,
            "done": line.done,
            "open": line.open,
            "zero": 0,
            "packs": packs or line.open,
            "pack": "Box" if packs else "Nos",
            "factor": 12 if packs else 1,
            "piece": "ST",
            "money": line.open * 2.35,
            "depot": "Depot",
            "line type": "Item",
            "note": rng.choice([None, '"Fragile', "total care"]),
            "reason": None if line.is_open else "Too expensive",
        }
        return [values[kind] for kind in kinds]

    def sums(rows, label):
        row = [sum(each[at] for each in rows) if kind in COUNTS - {"sum"} else None for at, kind in enumerate(kinds)]
        return [label, *row[1:]]

    body, records = [], []
    for _, group in groupby(lines, key=lambda line: line.order):
        siblings = list(group)
        status = rng.choice((open_words if siblings[0].is_open else over_words).split("|"))
        rows = [cells(line, at, status, siblings) for at, line in enumerate(siblings, 1)]
        records += rows
        short = [
            [None if kind in OF_THE_ORDER else cell for kind, cell in zip(kinds, row, strict=True)] for row in rows
        ]
        if style == "headings":
            body += [
                [cell if kind in OF_THE_ORDER else None for kind, cell in zip(kinds, rows[0], strict=True)],
                *short,
            ]
        else:
            body += [rows[0], *short[1:]] if style == "continued" else rows
        if style == "starred":
            body.append(["*", *(own or cell for own, cell in zip(sums(rows, None)[1:], rows[-1][1:], strict=True))])
        elif style == "subtotals" or (style == "headings" and has_groups):
            label = [total, f"{total} {siblings[0].order}", f"{siblings[0].order} {total}", None][places]
            body += [sums(rows, label), *[[]] * has_groups]
    if rng.random() < 0.5:
        body.append(sums(records, "**" if style == "starred" else total))
    body = [[spelt(kind, cell) for kind, cell in zip(kinds, row, strict=False)] for row in body]
    header = list(map(rng.choice([str, str, str.upper]), header))
    top = [[title, None, "Page 1"], [], header] if style == "pages" or rng.random() < 0.4 else [header]
    if style == "pages":
        body = [
            row
            for at in range(0, len(body), 6)
            for row in ([[title, None, f"Page {at}"], header] * bool(at) + body[at : at + 6])
        ]
    return _save(rng, form, [*top, *body, *[[], [footnote]] * (rng.random() < 0.4)], folder, mark)


def _save(rng, form, rows, folder, mark):
    if form == "xlsx":
        return save_xlsx(folder / "export.xlsx", {"Report": rows})
    rows = [["" if cell is None else str(cell) for cell in row] for row in rows]
    if form == "csv":
        stream = io.StringIO(newline="")
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(stream, delimiter=rng.choice(";;," if mark == "," else ",,;"), quoting=quoting).writerows(rows)
        text = stream.getvalue()
    elif form == "tabs":
        text = "".join("\t".join(row) + "\r\n" for row in rows)
    elif form == "pipes":
        lines = [f"|{'|'.join(cell.ljust(12) for cell in row)}|" if len(row) > 3 else "  ".join(row) for row in rows]
        text = "\n".join(f"{line}\n{'-' * 60}" if at < 3 else line for at, line in enumerate(lines))
    else:
        text = (
            "<table>"
            + "".join(f"<tr>{''.join(f'<td>{html.escape(c)}</td>' for c in row)}</tr>" for row in rows)
            + "</table>"
        )
    path = folder / ("export.csv" if form == "csv" else "export.xls")
    path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return path
