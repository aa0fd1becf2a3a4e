"""The questions about money, and about the figures that are offered for a new case."""

from dataclasses import replace

import streamlit as st

from planning.dashboard.components.text import literal, say
from planning.importers.assembly import currencies
from planning.importers.assembly.defaults import Default
from planning.text.words import titled

PRICED = ("reliability", "cogeneration", "commitment")  # studies that are offered assumed costs


def ask_currency(named: list[str], study: str, key: str) -> str:
    """It starts at the currency that the files name, if they name one."""
    options = list(dict.fromkeys([*currencies.CURRENCIES, *named]))
    chosen = st.selectbox(
        "Currency" if study in PRICED else "Currency (optional)",
        options,
        options.index(named[0]) if len(named) == 1 else None,
        key=f"{key}_currency",
        help="The costs in your files are taken to be in it. They are never converted.",
        placeholder="Choose, or type another",
        accept_new_options=True,
        width=240,
    )
    return (chosen or "").strip()


def ask_rate(currency: str, study: str, key: str) -> float | None:
    """What one US dollar of an assumed cost is in this currency; None until that is known."""
    if study not in PRICED or currencies.usual_name(currency) in ("", "$"):
        return 1.0
    return st.number_input(
        literal(f"One US dollar, in {currency}"),
        min_value=1e-12,
        value=currencies.per_dollar(currency),
        step=0.1,
        format="%g",
        key=f"{key}_rate_{currency}",
        help="Costs that your files lack are offered in US dollars times this. It is a round figure: type today's.",
        width=240,
    )


def ask_defaults(offered: list[Default], currency: str, key: str) -> list[Default]:
    if not offered:
        return []
    with st.container(border=True):
        say("Not in your files. These are assumed, usual figures to start from: type your own.", "small")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            return [replace(offer, value=_ask(offer, currency, key)) for offer in offered]


def _ask(offer: Default, currency: str, key: str) -> float:
    field = offer.field
    return st.number_input(
        literal(titled(field.label, field.unit.format(currency=currency or "money"))),
        value=float(offer.value),
        step=0.01 if offer.value < 1 else 1.0,
        format="%.10g",
        key=f"{key}_offer_{field.name}_{offer.value}",  # a new offer, as for another week, makes a new box
        help=literal(field.meaning),
        width=225,
    )
