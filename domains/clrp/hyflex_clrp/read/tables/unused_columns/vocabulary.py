"""Words in a heading that tell what an unused column is, where its cells cannot.

A house number and a count of visits look alike, and so do a town and a skill. A column of numbers
or codes is refused unless its heading shows that it is harmless.
"""

from __future__ import annotations

import re

from hyflex_clrp.read.tables.cells.text import Cell, words_of


class WordList:
    """Words that are found by `heading in word_list`. In a word, * is any letters and _ a space."""

    def __init__(self, text: str) -> None:
        parts = (word.split("*") for word in text.split())
        words = (r"\w*".join(" ".join(words_of(part)) for part in word) for word in parts)
        self._pattern = re.compile(rf"\b(?:{'|'.join(words)})\b")

    def __contains__(self, cell: Cell) -> bool:
        return self._pattern.search(" ".join(words_of(cell))) is not None


STREETS = WordList("""
    street st road rd avenue ave av lane drive way *strasse *str *weg *gasse *platz *straat *laan
    rue chemin via viale corso calle carrer avenida rua ul ulica ulice utca út *gatan *gata *gade
    *vägen *vej *veien *katu strada sokak cadde* улица ул вулиця οδός jalan
""")
COMMENTS = WordList("""
    comment* remark* note notes memo description instruction* info *bemerkung* kommentar* *notiz*
    hinweis* anmerkung* remarque* observa* comentario* nota notas opmerking* uwagi poznámk*
    megjegyzés коммент* примечан* *备注* *備考*
""")
PLACES = WordList("""
    post* zip* plz pstlz cp cap cep npa psč pin pincode pocztowy irányítószám irsz indeks* τ_κ
    индекс *邮编* *우편* *郵便* address* addr *adres* anschrift dirección indirizzo endereço адрес
    *地址* *住所* city town village suburb municip* ort ort0* *stadt stadt* neighbo* borough
    gemeinde ville commune local* ciudad cidade población città comune *plaats miasto miejscowość
    město obec город *市*
""")
# A column with one of these headings describes a site, whatever it holds.
DESCRIPTIONS = WordList("""
    *name names nom nome naam nazwa contact* kontakt* manager owner rep *phone tel telef* teleph*
    telf* tlf tfno mobile mobil móvil cell handy fax puhelin* телефон* *电话* *電話* mail email
    house hausn* huisn* husn* civico portal domu popisné házszám дом *门牌* *番地* building floor
    etage piso suite door ext extension po_box 번지 č_p arrondissement language lang sprache langue
    cluster accuracy discount payment currency apt flat regio* regiã* *gebiet zone zona area
    territory district bezirk kreis sector secteur county state country *land pays país canton
    kanton provin* département dept województwo регион район *区域* *地区* year *jahr année año anno
    population elevation altitude rating revenue turnover sales* vertreter umsatz value wert
    warenwert auftragswert valeur valor valore price account invoice rechnung facture factura vat
    iban sku ean categor* kategorie segment class industry branche chain brand business
    customer_group kundengruppe geocod* channel status source title salutation anrede colour color
    cost_centre cost_center kostenstelle
""")
# These words name an identifier, unless the column counts something.
IDENTIFIERS = WordList("""
    id no nr nro pos n num number numero nummer numer ref reference code codigo codice kod key index
    idx row line zeile ligne fila riga lp fid objectid *nr *nummer *numero *szám debitor kunnr číslo
    номер код *号*
""")
# What an identifier belongs to. Beside other words, as in "Order crates", these mean nothing.
IDENTIFIED = WordList("""
    store shop branch filiale bestellung order customer client kunde auftrag commande pedido ordine
    cliente klant po de di do du del
""")
COUNT_OF = re.compile(r"\b(number|no|nr|num|n|numero) (of|de \w+s)\b")
# These words mark the date of a record, and not of a visit.
RECORDS = WordList("""
    created updated modified changed entered since last ordered order_date invoice* birth* founded
    timestamp erstellt geändert angelegt seit letzte* bestell* auftragsdatum créé création depuis
    commande creado creación alta pedido ordine
""")
# The lists from here on outweigh those above. This one's words tie a site to certain routes.
ASSIGNMENTS = WordList("""
    route* tour touren* tournée trip* ruta rota giro trasa маршрут vehicle* truck* van vans
    *fahrzeug* lkw véhicule* vehículo* veicolo voertuig camion* driver* *fahrer* chauffeur*
    conductor autista motorista technician techniker kierowca водитель
""")
# These words name a condition on a visit or a vehicle.
CONDITIONS = WordList("""
    prior* prio urgen* dringlich* sla service_level seq sequence reihenfolge frequen* day days date
    skill* qualifi* capabilit* equip* ausstattung temp temperatur* access* zufahrt* hazard* gefahr*
    adr shift schicht needed incompatib* tag tags serves penal* *strafe
""")
# These words show that numbers are quantities, as in "Order weight".
QUANTITIES = WordList("""
    depot* warehouse visit* besuch* stops per max* min limit* capacit* kapazität capacidad time
    *zeit *dauer duration durée hora* heure* tiempo temps weight *gewicht poids peso waga вес *重量*
    volum* demand* nachfrage bedarf stück mass qty quantit* cantidad *menge anzahl aantal antal
    nombre_de ilość количество *数量* size height width length load* pallet* palet* bancali colli*
    colis kisten cajas bultos items pieces units *kosten miete loyer
""")
COST_WORDS = re.compile(
    r"\b(costs?(?! cent(re|er)| code)|fees?|rent(al)?|lease|charges?|surcharge"
    r"|penalt(y|ies)|tolls?|tariff|wages?|capex|opex|overheads?|budget|kosten|couts?|costo|coste)\b"
)
CONSTRAINT_WORDS = re.compile(
    r"\b(capacity|cap|throughput|limits?|max|maximum|minimum|deadline|windows?|earliest|latest"
    r"|must|locked|requires?|required|allowed|forbidden|restrict\w+|only|skills?|hazmat"
    r"|(assigned|fixed|preferred) (depot|warehouse|vehicle|to)|served (by|from))\b"
)
