"""The words of other systems' exports: English, German, French, Spanish, Italian and Dutch, in this order.

Words are in lower case and without accents. An underscore joins the words of a phrase, which then counts as one.
Systems' own names of fields come last. A word may stand under several meanings.
Plurals in -s, and abbreviations with a dot that can mean only one thing, need no entry.
To teach Import a word, add it here.
"""

# What a header may speak of.
HEADERS = {
    "customer": """customer customers client clients cust debtor account buyer sell_to sold_to sold_to_party sold_to_pt
        partner entity a_c account_reference account_ref ordered_by bp business_partner | kunde kunden debitor
        auftraggeber auftrgeber verk_an verk_an_deb deb kd auftr_geb geschaftspartner | donneur_d_ordre donneur_ordre
        tiers donn_ordre | cliente clientes solicitante venta_a | committente vendere_a cli intestatario | klant klanten
        debiteur afnemer opdrachtgever orderklant relatie besteld_door verkooprelatie | kunnr kunag bpcord card_code""",
    "shop": """retailer shop store outlet branch | filiale markt laden | magasin boutique point_de_vente | tienda
        sucursal punto_de_venta | negozio punto_vendita | winkel filiaal""",
    "ship_to": """ship_to shipto ship_to_party deliver_to consignee recipient destination addressee delivery_to |
        warenempfanger warenempf empfanger lief_an lieferung_an abladestelle | destinataire receptionnaire client_livre
        livre_a receptionn | destinatario destinatario_de_mercancias destinatario_mercancia envio_a enviar_a destino
        entregar_a dest_mcia | destinazione destinatario_merci spedire_a consegnare_a dest_merci | ontvanger
        goederenontvanger verzenden_naar bestemming levering_aan leveren_aan afleveren_aan | kunwe""",
    "bill_to": """bill_to billto bill_to_party payer invoice_to | rechnungsempfanger regulierer rech_an | payeur
        client_facture facturer_a | pagador factura_a fact_a facturar_a | pagatore fatturare_a | betaler factureren_aan
        factuur_voor factuur_aan""",
    "contact": "contact | kontakt | contacto | contatto | contactpersoon",
    "place": """location site | standort | lieu emplacement | ubicacion sitio | ubicazione luogo sede | locatie
        vestiging""",
    "warehouse": """warehouse warehouses whse depot dc plant plnt storage_location sloc whs wh | lager lagerort werk |
        entrepot division magasin | almacen centro bodega alm | magazzino deposito divisione mag | magazijn | werks
        lgort""",
    "supplier": """factory supplier vendor source origin | lieferant | fournisseur usine | proveedor fabrica | fornitore
        fabbrica | leverancier fabriek""",
    "product": """product products item items sku article material part goods prod art matl stock_code variant
        product_account_reference lineitem | artikel produkt ware | produit reference_article | producto articulo |
        prodotto articolo materiale | materiaal | matnr itmref""",
    "barcode": "ean gtin upc barcode",
    "vehicle": "vehicle truck equipment mode carrier | fahrzeug | vehicule | vehiculo | veicolo | voertuig",
    "route": "route lane tour | tournee | ruta | percorso | rit",
    "quantity": """quantity quantities qty qnty quant demand qty_desp | menge mengen anzahl mge bedarf | quantite
        quantites qte demande | cantidad cant cdad ctd demanda | quantita qta q_ta q_ta_cons qta_cons domanda | aantal
        hoeveelheid hoev vraag | kwmeng wmeng dlvqty""",
    "demand": "demand | bedarf | demande | demanda | domanda | vraag",
    "pieces": "units pieces pcs eaches | stuck stk stuckzahl | unites | unidades uds piezas | pezzi | stuks eenheden",
    "pack": """case cases box boxes carton cartons ctns pack packs packages packaging crates | karton kartons kisten
        gebinde verpackung | colis caisses conditionnement | caja cajas bultos embalaje | colli cartoni scatole
        imballaggio | doos dozen verpakking""",
    "contents": """pack_size case_size case_pack packsize | inhalt gebindeinhalt gebindegrosse packungsgrosse
        packungsinhalt kartoninhalt vpe | pcb colisage par_combien | contenido | contenuto | inhoud colli_inhoud""",
    "pallet": "pallet pallets plt plts | palette paletten | palettes | palet palets pale pales | bancale bancali",
    "open": """open outstanding remaining remain unshipped undelivered unfulfilled pending left backlog outst o_s
        remainder bal_due | offen offene offener rest restliche ausstehend ausstehende | restant restante restantes
        reste ouverte ouvert reliquat en_attente | pendiente pendientes pdte abierta | residua residuo aperta inevasa
        inevaso rimanente saldo_ordine | openstaand openstaande resterend resterende""",
    "to_ship": """to_deliver to_ship to_be_delivered to_be_shipped to_fulfill to_fulfil not_delivered not_shipped |
        zu_liefern zu_liefernde | a_livrer a_expedier | a_entregar por_entregar a_enviar por_servir para_entregar |
        da_consegnare da_spedire da_evadere | te_leveren te_verzenden""",
    "backorder": "backorder backordered back_ordered back_order | ruckstand | nalevering",
    "done": """delivered shipped fulfilled dispatched despatched received issued done qty_desp desp | geliefert
        gelieferte ausgeliefert versandt ausgefuhrt ausgefuhrte erhalten erhaltene | livre livree livres livrees expedie
        expediee executee recue recu | entregado entregada enviado enviada servida servido ejecutada completada recibida
        | consegnato consegnata spedito spedita evasa evaso q_ta_cons qta_cons ricevuta | geleverd geleverde verzonden
        afgeleverd uitgeleverd uitgevoerd ontvangen | dlvqty""",
    "billing": """invoice invoiced billed billing bill payment paid financial | rechnung rechnungs faktura fakturiert
        fakturieren berechnet abgerechnet abgerechnete zahlung | facture facturee facturer facturation paiement |
        factura facturada facturado facturar facturacion pago | fattura fatturata fatturato fatturare fatturazione
        pagamento | factuur gefactureerd factureren facturatie betaling""",
    "set_aside": """quarantine hold counted difference reserved committed allocated picked packed blocked returned
        cancelled canceled projected forecast forecasted incoming outgoing transit inspection quality produced scrap
        damaged restricted unavailable refunded commited pick | reserviert reservierte reservierter gesperrt
        qualitatsprufung kommissioniert storniert stornierte prognostizierte | reserve reservee bloque retournee annulee
        a_terme previsionnel virtuel engagee projetee | reservado reservada bloqueado comprometida devuelta virtual
        proyectada pronosticada | riservato riservata impegnato impegnata bloccato prenotata proiettata | gereserveerd
        gereserveerde geblokkeerd economische economisch verwachte_voorraad""",
    "confirmed": """confirmed promised conf confirm confd | bestatigt bestatigte bestatigtes zugesagt zugesagtes |
        confirme confirmee promise | confirmada prometida | confermata promessa | bevestigd bevestigde toegezegde""",
    "requested": """requested required wanted request req reqd need_by needed needby | wunsch gewunscht gewunschtes |
        demandee souhaitee | solicitada requerida deseada preferente | richiesta | gewenste gevraagde verzochte""",
    "planned": """planned expected scheduled estimated | geplant geplantes geplanter erwartet erwartetes
        voraussichtliches | prevue prevu planifiee | prevista planificada programada esperada | pianificata | geplande
        verwachte""",
    "order": """order orders ordered so ord sales_order sales_document | auftrag auftrags bestellung bestell bestellt
        bestellte verkaufsbeleg verkaufsb verkaufsauftrag kundenauftrag | commande commandee commandes cde
        commande_client document_de_vente | pedido pedida pedidos orden documento_de_ventas ped | ordine ordini ordinata
        ordinato ordine_cliente documento_di_vendita | bestelling besteld bestelde verkooporder verkoopdocument |
        vbeln""",
    "ordered": "ordered | bestellt bestellte | commandee | pedida | ordinata ordinato | besteld bestelde",
    "balance": "balance bal | saldo bilanz | solde",
    "cancelled": """cancelled canceled | storno storniert stornierte | annulee annule | anulada cancelada anulado
        cancelado | annullata annullato | geannuleerd""",
    "blocked": """blocked quarantine quarantined damaged | gesperrt gesperrte gesperrter sperr | bloque bloquee
        quarantaine | bloqueado bloqueada cuarentena | bloccato bloccata | geblokkeerd""",
    "held": """hold held block blocked | sperre liefersperre gesperrt | blocage bloque bloquee | bloqueo bloqueado |
        blocco bloccato | blokkade geblokkeerd | lifsk""",
    "actual": "actual reel | ist tatsachliches | reelle | real | effettiva | werkelijke",
    "numerator": "numerator | zahler | numerateur | numerador | numeratore | teller",
    "denominator": "denominator | nenner | denominateur | denominador | denominatore | noemer",
    "document": """document doc transaction voucher operation | beleg vorgang vorgangsart | piece operation | documento
        operacion | bon operazione | bewerking""",
    "purchase": "po purchase external your | externe ihre | achat | compra | acquisto | inkoop",
    "line": """operations line lines schedule_line row rows release rel dtl detail moves stock_moves stock_move |
        position pos zeile zeilen positionen lagerbuchungen lagerbewegungen vorgange | ligne lignes poste
        mouvements_de_stock | linea lineas posicion movimientos_de_stock movimientos_de_inventario operaciones | riga
        righe posizione movimenti_di_magazzino operazioni | regel regels positie voorraadverplaatsingen voorraadmutaties
        bewerkingen | posnr""",
    "base": """base basic stock_uom stock_unit stockkeeping | basis lagermengeneinheit lagereinheit lager_me bme |
        unite_de_stock udm_de_stock udm_stock umb | voorraadeenheid""",
    "unit": """unit uom um u_m unit_of_measure units_of_measure measure stock_uom stock_unit su un bun | einheit
        einheiten me vme bme mengeneinheit masseinheit lagermengeneinheit lagereinheit lager_me | unite udm uq uv
        unite_de_mesure unite_de_quantite unite_de_stock udm_de_stock udm_stock | unidad ud unidad_de_medida
        unidad_medida umb | unita unita_di_misura | eenheid maateenheid voorraadeenheid | vrkme meins gewei voleh""",
    "per": "per | pro je | par | por",
    "factor": "factor conversion | faktor umrechnung umrechnungs | facteur | fattore conversione | conversie omreken",
    "money": """amount amt value price cost costs rate revenue discount tax vat margin currency untaxed subtotal lcy eur
        usd gbp chf valuation freight | betrag wert preis kosten umsatz rabatt mwst wahrung vk | montant valeur prix
        cout remise tva ht ttc devise pu p_u | importe monto valor precio coste costo descuento iva moneda dto pvp |
        importo valore prezzo sconto valuta sc | bedrag waarde prijs korting btw omzet | netwr netpr""",
    "cost": "cost costs | kosten einstand einkauf ek | cout | coste costo | kostprijs kost",
    "weight": """weight wt kg kgs lb lbs mass grams | gewicht | poids | peso | gramm | grammes | gramos brgew ntgew
        gewei | grammi | gram""",
    "gross": "gross | brutto | brut | bruto | lordo | brgew",
    "volume": "volume vol cube m3 cbm | volumen volum voleh",
    "ratio": """percent percentage pct days age min max minimum maximum average count priority mini maxi | prozent tage
        | jours | dias | giorni | dagen""",
    "date": """date dates day dt time deadline period eta | datum dat termin tag | jour delai | fecha dia fe | data
        giorno dt_cons data_cons | dag | demdlvdat""",
    "week": "week wk cw | woche kw kalenderwoche | semaine sem | semana | settimana",
    "delivery": """delivery deliver deliv del dlv arrival eta receipt commitment drop dlv_date | liefer lieferung lief
        anlieferung anliefer ankunft liefersperre | livraison livr arrivee | entrega llegada | consegna arrivo dt_cons
        data_cons | lever levering aflever aflevering ontvangst aankomst | edatu vdatu demdlvdat lfstk lfsta""",
    "ship": """ship shipment shipping dispatch despatch loading goods_issue fulfillment fulfilment | versand
        warenausgang warenausg lade | expedition | envio expedicion | spedizione | verzend verzending""",
    "due": "due | fallig falligkeit falligkeits | echeance | vencimiento | scadenza | verval",
    "created": """created creation entered entry posting modified updated printed expiry expiration valid | angelegt
        erstellt erfasst buchung buchungs | cree comptabilisation | creado creacion registro | creato creazione
        registrazione | aangemaakt aanmaak boekings""",
    "code": """id code no nr num number ref reference key sku | nummer referenz | n numero | codigo cod referencia |
        codice riferimento | referentie""",
    "reference": "ref reference | referenz | referencia | riferimento | referentie",
    "name": """name | nom raison_sociale | nombre razon_social | nome ragione_sociale | naam | intitule | rag_sociale
        rag_soc name1""",
    "description": """description desc descr text label display_name title | bezeichnung beschreibung kurztext |
        designation libelle | descripcion denominacion texto_breve | descrizione testo_breve | omschrijving beschrijving
        | maktx arktx dscription""",
    "address": """address addr street | adresse anschrift strasse | rue | direccion calle domicilio | indirizzo via |
        adres straat | stras""",
    "town": """town city | ort stadt | ville localite commune | ciudad poblacion localidad | citta localita comune |
        plaats stad woonplaats | ort01""",
    "postcode": """postcode postcodes post_code postal_code zip zip_code zipcode postal | plz postleitzahl | code_postal
        cp | codigo_postal c_p | cap codice_postale | pstlz""",
    "country": "country | land | pays | pais | paese nazione | land1",
    "note": """note notes memo comment comments remarks instructions | bemerkung hinweis notiz | remarque commentaire |
        nota notas observaciones | opmerking opmerkingen""",
    "status": "status stat stage | statut | situacion | toestand | gbstk gbsta lfstk lfsta",
    "state": "state | zustand | etat | estado | stato | staat",
    "rejection": "rejection rj rjcn | absage absagegrund | refus | rechazo | rifiuto | afwijzing | abgru",
    "type": "type kind | typ belegart auftragsart verkaufsbelegart vart vorgangsart | tipo clase | soort | auart saty",
    "group": """group category class family brand territory region org organization organisation channel team rep person
        salesperson terms method ship_via agent phone email priority | gruppe kategorie klasse verkaufer | groupe
        categorie famille vendeur | grupo categoria familia vendedor | gruppo famiglia venditore | groep verkoper |
        urgent urgente dringend eilig spoed taxable printed marketing""",
    "firm": "company | firma | societe | empresa | azienda | bedrijf",
    "class": "class temperature | klasse temperatur | classe",
    "temperature": "temperature temp | temperatur temperaturzone temperaturbereich | temperatura | temperatuur",
    "stock": """inventoried stock inventory on_hand onhand in_stock balance bal actual unrestricted soh | bestand
        lagerbestand frei_verwendbar vorratig bilanz vorratige | en_stock stocks inventaire utilisation_libre solde |
        existencias existencia inventario a_mano libre_utilizacion saldo cantidad_real | giacenza giacenze scorta scorte
        utilizzo_libero esistenza quantita_reale a_disposizione | voorraad aanwezig vrij_beschikbaar werkelijk_aantal |
        labst""",
    "available": """good available free avail | frei verfugbar verfugbare verfugbarer | libre disponible | disponibile
        disponibilita libero | beschikbaar beschikbare vrij""",
    "movement": """opening in_qty out_qty reorder in_quantity out_quantity receipts issues increases decreases | anfangs
        zugang abgang melde in_menge eingang ausgang ausgabe eroffnungs | initial entree entrees sortie sorties
        ouverture sortante entrante en_qte | inicial entrada entradas salida salidas apertura saliente | iniziale
        entrata entrate uscita uscite carico scarico | begin inkomend uitgaand""",
    "safety": "safety | sicherheit sicherheits | securite | seguridad | sicurezza | veiligheid veiligheids",
    "batch": "batch lot serial bin | charge | lote | lotto | partij",
    "total": "total sum cumulative cumul overall | gesamt summe kumuliert kumulierte | totale | totaal | gbstk gbsta",
    "latitude": "latitude lat | breite breitengrad | latitud | latitudine | breedtegraad",
    "longitude": "longitude lon lng long | langengrad | longitud | longitudine | lengtegraad",
    "opens": "opens opening_time | offnet | ouverture | apertura",
    "closes": "closes closing_time | schliesst | fermeture | cierre | chiusura",
    "returned": """returned refunded credited | retourniert erstattet gutgeschrieben | retournee remboursee | devuelta
        abonada | resa rimborsata | geretourneerd gecrediteerd""",
    "surrogate": """internal_id external_id | interne_id externe_id | id_interne id_externe | id_interno id_externo |
        id_esterno""",
    "id": """id guid uuid internal_id external_id | interne_id externe_id | id_interne id_externe | id_interno
        id_externo | id_esterno""",
    # These say nothing of their own.
    "": """of the in as as_per on by at for to a an and still net sales sale internal party main current first 1 our hed
        header physical full complete workflow | der des im am noch netto verkauf verkaufs interne aktuell aktueller
        vollstandiger | de du d la le l en vente ventes physique actuel complet les aux | neto venta ventas interna
        fisico completo el los las | di da della dell vendita interno attuale il lo dei delle degli dello | van het op
        nog verkoop huidige fysieke volledige technische""",
}

# What a word in a status or a document's type may say.
STATUSES = {
    "open": """open opened new released confirmed approved active accepted booked entered created ready waiting
        waiting_availability purchase_order waiting_another_operation available assigned allocated reserved picking
        picked packed processing in_process in_progress being_processed started submitted scheduled planned firm overdue
        late backorder backordered back_order ordered order orders sale sales sales_order standard rush or ta so item
        product inventory inventory_item invtpart assembly kit goods ok outstanding unshipped undelivered unfulfilled
        shopping_cart unallocated in_preparation | offen neu freigegeben bestatigt aktiv angelegt erfasst bereit wartend
        in_bearbeitung in_arbeit kommissioniert auftrag verkaufsauftrag kundenauftrag terminauftrag sofortauftrag
        standardauftrag bestellung artikel ruckstand uberfallig verkauf lieferauftrag lieferauftrage tan | ouvert
        ouverte nouveau nouvelle lance lancee confirme confirmee valide validee en_cours pret prete commande
        bon_de_commande commande_client article vente preparation en_preparation bons_de_livraison | abierto abierta
        nuevo lanzado liberado confirmado confirmada aprobado en_curso en_proceso en_tratamiento listo preparado pedido
        orden producto articulo venta ventas en_preparacion ordenes | aperto aperta nuovo rilasciato confermato
        confermata approvato in_corso in_lavorazione in_elaborazione pronto inevaso ordine articolo vendita
        in_preparazione ordini | openstaand nieuw vrijgegeven bevestigd goedgekeurd in_behandeling in_bewerking
        verkooporder bestelling leveringen""",
    "void": """cancelled canceled cancel void voided deleted rejected refused expired lost stopped quote quotes
        quotation quotation_sent estimate inquiry enquiry opportunity draft proforma pro_forma blanket contract return
        returns returned return_authorization rma credit credit_note credit_memo debit_memo refund re qt cr dr ag g2 l2
        g_l_account resource charge_item fixed_asset comment service discount section failed refunded deletion
        shipping_item ship_item tax_item freight subtotal blanket_order item_fulfillment item_fulfilment cash_sale |
        storniert storno abgebrochen abgesagt abgelehnt geloscht annulliert angebot angebot_gesendet anfrage entwurf
        rahmenauftrag retoure ruckgabe reklamation rucksendung gutschrift gutschriftsanforderung sachkonto ressource
        loschkennzeichen loschvermerk zu_abschlag versandposition fracht rahmenbestellung rahmenvertrag kontrakt
        lieferplan retouren rucksendungen ren zuruckerstattet erstattet |
        annule annulee refuse refusee rejete supprime devis devis_envoye offre
        brouillon retour avoir commande_cadre compte_general frais_annexes rembourse retours contrat | cancelado
        cancelada anulado anulada rechazado presupuesto presupuesto_enviado cotizacion oferta borrador devolucion abono
        nota_de_credito cuenta recurso cargo_prod reembolsado pedido_dev devoluciones contrato | annullato annullata
        stornato rifiutato cancellato preventivo preventivo_inviato offerta bozza reso nota_di_credito nota_credito
        conto_c_g risorsa ordine_programmato addebito_articolo rimborsato resi contratto | geannuleerd vervallen
        afgewezen verwijderd offerte offerte_verzonden concept retourorder creditnota raamcontract grootboekrekening
        toeslag_artikel terugbetaald raamorder retouren""",
    # As a status it is an open order, and as a type of document a blanket order.
    "blanket": "commande_ouverte | pedido_abierto | ordine_aperto",
    "inbound": "receipts | wareneingang wareneingange | receptions | recepciones | ricezioni | ontvangsten",
    "finished": """closed completed complete done finished delivered fulfilled archived | erledigt abgeschlossen
        geschlossen geliefert beliefert ausgeliefert beendet ausgefuhrt | ferme fermee cloture cloturee clos termine
        terminee fait livre livree solde soldee | cerrado cerrada completado completada terminado finalizado concluido
        hecho entregado entregada servido saldado | chiuso chiusa completato completata concluso consegnato consegnata
        evaso evasa fatto saldato saldata | gesloten afgesloten voltooid afgerond afgehandeld geleverd afgeleverd""",
    # Said of an order that has only been taken in, and of one that is over.
    "handled": "processed | bearbeitet | traite traitee | tratado procesado | elaborato | verwerkt",
    "received": "received | erhalten eingegangen | recu recue | recibido | ricevuto | ontvangen",
    "shipped": """shipped dispatched despatched in_transit | versandt versendet unterwegs | expedie expediee | enviado
        enviada | spedito spedita | verzonden onderweg""",
    "billed": """invoiced billed | fakturiert berechnet abgerechnet | facture facturee | facturado facturada | fatturato
        fatturata | gefactureerd""",
    "delivery": """deliver delivery ship shipment shipping fulfillment fulfilment fulfil fulfill receive receipt |
        liefern lieferung auszuliefern versand ausfuhrung | livrer livraison expedier execution traitement | entregar
        entrega enviar envio servir ejecucion cumplimiento | consegnare consegna spedire evadere evasione | leveren
        levering verzenden uitvoering""",
    "billing": """bill billing invoice | abrechnen abzurechnen fakturieren berechnen rechnung abrechnung | facturer
        facturation | facturar facturacion factura | fatturare fatturazione fattura | factureren facturering factuur""",
    "pending": """pending to awaiting | zu ausstehend ausstehende auszuliefern | a en_attente | pendiente por para | da
        in_attesa | te""",
    "partly": """partially partly partial part | teilweise teilgeliefert teillieferung teil | partiellement partiel
        partielle | parcialmente parcial | parzialmente parziale | gedeeltelijk deels deellevering""",
    "not": "not | nicht | non pas | no sin | niet",
    "fully": """fully completely all | vollstandig komplett voll | entierement totalement completement | totalmente
        completamente | interamente | volledig geheel""",
    "": "yet and be of | noch und | encore et de | y | e di ancora | nog en",
}

# Each unit, and its other spellings.
UNITS = {
    "piece": """pieces pc pcs pce ea each nos unit units unit_s | st stk stck stuck einheit einheiten einheit_en | unite
        unites unite_s u | ud uds un unidad unidades pieza | pz pezzo pezzi nr unita | stuk stuks""",
    "case": """cases cs box boxes bx carton cartons ctn car | kar karton kartons kiste | colis caisse boite | caja cajas
        | cartone cartoni scatola | doos""",
    "pack": "packs pk pak pac | packung | paquet | paquete | confezione",
    "dozen": "dozens dz doz | dutzend | douzaine douzaines | docena docenas | dozzina dozzine | dozijn",
    "pallet": "pallets pal plt | palette paletten | palettes | palet | bancale",
    "kg": "kgs kilo kilos kilogram kilograms | kilogramm | kilogramme | kilogramo | chilogrammo",
    "g": "gr gram grams | gramm | gramme grammes | gramo gramos | grammo grammi",
    "t": "to ton tonne tonnes | tonnen | tonelada | tonnellata",
    "lb": "lbs pound pounds",
    "oz": "ounce ounces",
    "m3": "cbm cubic_meter cubic_metre",
    "l": "ltr litre litres liter liters | litro litros | litri",
    "ml": "",
    "cm3": "ccm",
    "dm3": "cdm",
    "ft3": "cuft",
}

TOTALS = """total totals subtotal subtotals sub_total grand_total sum result overall_result carried_forward
    brought_forward | summe zwischensumme gesamtsumme endsumme gesamt insgesamt ergebnis gesamtergebnis ubertrag |
    totaux sous_total total_general somme resultat | suma resultado | totale subtotale totale_complessivo totali somma
    risultato | totaal subtotaal eindtotaal som | σ 合计 合計"""

# Odoo books goods that have left, or never came, to locations under these names.
NOWHERE = """partners partner_locations virtual_locations | partner partnerstandorte virtuelle_lagerorte
    virtuelle_standorte | partenaires emplacements_virtuels | socios ubicaciones_virtuales | ubicazioni_virtuali |
    relaties virtuele_locaties"""

# German and Dutch join words. A header that ends in one of these has its meaning, whatever comes before it.
ENDINGS = (
    "menge datum termin nummer bestand wert preis betrag gewicht status | hoeveelheid aantal voorraad bedrag prijs"
)

VALUES = "values | werte | valeurs | valores | valori | waarden"  # what a pivot table puts above its figures
FLAGS = "is flag | ist kennzeichen kz | est | es"  # as in `Is cancelled`
ON = "on at | am | le | el | il | op"  # as in `Delivered on`
PAGES = "page | seite | pagina pag | blad"
FETCHED = """pickup pick_up will_call collect customer_collection | abholung abholer selbstabholer selbstabholung |
    retrait enlevement | recogida recoge | ritiro ritira | afhalen afhaling"""
YES = "yes y true t 1 x | ja j wahr | oui vrai | si s verdadero | vero | waar"
NO = "no n false f 0 | nein falsch | non faux | falso | nee onwaar"

# What the labels and notes of a carrier's tariff may speak of.
TARIFFS = {
    "pallet": """pallet pallets pal pall plt plts pll space spaces | palette paletten stellplatz stellplatze europalette
        europaletten ep stpl stp | palettes | palet palets pale pales | bancale bancali | palletplaatsen europallet
        europallets""",
    "kg": "kg kgs kilo kilos weight | gewicht | poids | peso",
    "tonne": "t tonne tonnes ton | tonnen | tonelada toneladas | tonnellate",
    "quintal": "quintal | quintaux | quintales | quintale quintali",
    "quarter": "quarter qtr | viertel | quart | cuarto | quarto | kwart",
    "half": "half | halb halbe | demi | medio media | mezzo | halve",
    "full": "full whole | ganz ganze | entiere | entero | intero | hele volle",
    "from": """from over above more_than plus | ab von uber | des plus_de a_partir_de | desde mas_de | da oltre | vanaf
        van boven""",
    "to": "to up_to upto max under | bis | jusqu_a jusqua | hasta | fino_a | tot t_m",
    "extra": """additional add_l extra thereafter further | weitere weiteres jede_weitere | supplementaire | adicional |
        aggiuntivo | volgende""",
    "minimum": "minimum min m_m | mindestpreis mindestfracht mindest | minimo | minimumtarief",
    "price": """price prices rate rates cost charge tariff eur gbp usd chf | preis preise fracht tarif satz | prix |
        precio tarifa | prezzo tariffa | prijs tarief""",
    "area": """zone zones area areas region destination county country | zonen gebiet ziel | pays | zona zonas destino |
        destinazione | bestemming regio""",
    "postcode": """postcode postcodes post_code post_codes postal zip | plz postleitzahl postleitzahlen | cp code_postal
        codes_postaux departement departements dept | codigo_postal codigos_postales | cap""",
    "origin": "origin depot collection ex | abgang abgangsort | depart origine | origen | partenza | herkomst",
    "transit": """transit lead_time days hours h hrs next_day service | laufzeit tage stunden | delai jours heures |
        plazo transito dias horas | resa giorni ore | levertijd looptijd dagen uur""",
    "next_day": "next_day overnight | nachster_tag folgetag | lendemain | dia_siguiente | giorno_dopo | volgende_dag",
    "fuel": """fuel diesel fsc | dieselzuschlag treibstoffzuschlag dieselfloater | gazole gasoil carburant | combustible
        gasoleo | carburante | brandstoftoeslag dieseltoeslag""",
    "surcharge": "surcharge | zuschlag | supplement surtaxe | recargo | supplemento | toeslag",
    "included": """incl included including includes inclusive | inkl inklusive enthalten | inclus incluse compris |
        incluido | incluso | inclusief""",
    # A list with such a column is one of goods or orders.
    "goods": """sku item product material qty quantity | artikel menge | produit article | producto articulo | prodotto
        articolo""",
    "": "or and each of | und je | et ou a de | y o | e | en",
}
