"""Reads JSON pairs of a formula and a HOA automaton, and prints those that differ."""

import json
import sys

import spot

agreed = 0
for formula, hoa in json.load(sys.stdin):
    automaton = spot.automaton(hoa, trust_hoa=False)
    if (
        spot.is_deterministic(automaton)
        and spot.is_complete(automaton)
        and automaton.acc().is_parity()[0]
        and spot.are_equivalent(automaton, spot.formula(formula))
    ):
        agreed += 1
    else:
        print("differs:", formula)
print(agreed, "agree")
