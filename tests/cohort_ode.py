"""The cohort model by an adaptive ODE solver. It shares no code with `linkage`, and so can check it.

A stock and a fleet are dictionaries with the study file's keys, and a curve part is a pair (l50, l75). M and a price
may be functions of age and length, and a fleet's `gear` a function of length.
"""

from itertools import pairwise
from math import exp, inf, log

import numpy as np
from scipy.integrate import solve_ivp

CATCHES = ("landed_number", "landed_weight", "discarded_number", "discarded_weight", "value")


def logistic(length, l50, l75):
    return 1 / (1 + exp(min(-log(3) * (length - l50) / (l75 - l50), 700)))


def length_at(stock, age):
    return stock["linf"] * (1 - exp(-stock["k"] * max(age - stock.get("t0", 0), 0)))


def age_at(stock, length):
    return stock.get("t0", 0) - log(1 - length / stock["linf"]) / stock["k"] if length < stock["linf"] else inf


def fleet_rates(fleet, length):
    """The rates of landing, of discarding and of death."""
    met, retained = fleet["f"], 1.0
    for part in ("descending", "recruitment", "derecruitment"):
        if part in fleet:
            met *= logistic(length, *fleet[part])
    if "gear" in fleet:
        retained = fleet["gear"](length)
    elif "sel" in fleet:
        l50 = fleet["sel"] * fleet["mesh"] / 10
        retained = logistic(length, l50, fleet["fac"] * l50)
    kept = logistic(length, *fleet["discard"]) if "discard" in fleet else 1.0
    landed, discarded, escaped = met * retained * kept, met * retained * (1 - kept), met * (1 - retained)
    dead = landed + discarded * (1 - fleet.get("discard_survival", 0)) + escaped * (1 - fleet.get("escape_survival", 1))
    return landed, discarded, dead


def _value(given, age, length):
    return given(age, length) if callable(given) else given


def landings(stock, fleets, bounds, by="length", tolerance=1e-10):
    """Fleets × groups: the numbers landed between the bounds, of 1000 recruits."""

    def slopes(age, state):
        length = length_at(stock, age)
        rates = [fleet_rates(fleet, length) for fleet in fleets]
        mortality = _value(stock["m"], age, length) + sum(dead for _, _, dead in rates)
        return [-mortality * state[0], *(landed * state[0] for landed, _, _ in rates)]

    span = stock.get("first_age", 0), stock["last_age"]
    ages = np.clip([age_at(stock, bound) if by == "length" else bound for bound in bounds], *span)
    stops, places = np.unique(ages, return_inverse=True)
    start = [1000, *np.zeros(len(fleets))]
    return np.diff(solve_ivp(slopes, span, start, "LSODA", stops, rtol=tolerance, atol=tolerance).y[1:, places])


def one_year(stock, fleets, start, end, tolerance):
    """For one fish alive at the start: its survival, each fleet's CATCHES, and its biomass and spawning biomass."""

    def slopes(age, state):
        length, alive = length_at(stock, age), state[0]
        weight, mortality, gains = stock["weight_a"] * length ** stock["weight_b"], _value(stock["m"], age, length), []
        for fleet in fleets:
            landed, discarded, dead = fleet_rates(fleet, length)
            price = _value(fleet.get("price", stock.get("price", 0)), age, length)
            gains += [landed, landed * weight, discarded, discarded * weight, landed * weight * price]
            mortality += dead
        mature = logistic(length, *stock["maturity"]) if "maturity" in stock else 0
        return [alive * each for each in (-mortality, *gains, weight, weight * mature)]

    state = [1, *np.zeros(len(CATCHES) * len(fleets) + 2)]
    return solve_ivp(slopes, (start, end), state, "LSODA", rtol=tolerance, atol=tolerance / 1000).y[:, -1]


def forecast(before, after, years, tolerance=1e-10):
    """Years × (each fleet's CATCHES, biomass, spawning biomass). `before` and `after` are (stock, fleets)."""
    ages = [*np.arange(before[0].get("first_age", 0), before[0]["last_age"]), before[0]["last_age"]]
    old, new = (np.array([one_year(*state, *span, tolerance) for span in pairwise(ages)]) for state in (before, after))
    numbers = 1000 * np.append(1, np.cumprod(old[:-1, 0]))
    rows = [numbers @ old[:, 1:]]
    for _ in range(years):
        rows.append(numbers @ new[:, 1:])
        numbers = np.append(1000, (numbers * new[:, 0])[:-1])
    return np.array(rows)
