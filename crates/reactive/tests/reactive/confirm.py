"""Reads JSON triples of a formula, its outputs, and a Mealy machine or null. Prints the wrong ones."""

import json
import sys

import spot
from spot import buddy


def answers_every_input_once(machine, outputs):
    if set(spot.get_synthesis_output_aps(machine)) != set(outputs):
        return False
    variables = spot.get_synthesis_outputs(machine)
    for state in range(machine.num_states()):
        answered = buddy.bddfalse
        for edge in machine.out(state):
            inputs = buddy.bdd_exist(edge.cond, variables)
            if inputs & answered != buddy.bddfalse:
                return False
            answered |= inputs
        if answered != buddy.bddtrue:
            return False
    return True


def can_satisfy(machine, formula):
    """Takes Boolean operators apart, as the automaton of a whole formula may be huge."""
    if formula.kind() == spot.op_Or:
        return any(can_satisfy(machine, part) for part in formula)
    parts = list(formula) if formula.kind() == spot.op_And else [formula]
    last = max(parts, key=lambda part: (part.kind() == spot.op_Or, spot.length(part)))
    for part in parts:
        if part != last:
            machine = spot.scc_filter(
                spot.product(machine, spot.translate(part, "low"))
            )
    if last.kind() == spot.op_Or:
        return can_satisfy(machine, last)
    return machine.intersects(spot.translate(last, "low"))


confirmed = 0
for text, outputs, hoa in json.load(sys.stdin):
    formula = spot.formula(text)
    if hoa is None:
        is_right = not spot.solve_game(spot.ltl_to_game(formula, outputs))
    else:
        machine = spot.automaton(hoa)
        violation = spot.negative_normal_form(formula, True)
        is_right = answers_every_input_once(machine, outputs) and not can_satisfy(
            machine, violation
        )
    if is_right:
        confirmed += 1
    else:
        print("wrong:", text, outputs)
print(confirmed, "confirmed")
