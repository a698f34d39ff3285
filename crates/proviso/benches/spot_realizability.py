"""Decides LTL realizability with Spot's library. It takes the arguments that ltlsynt would.

The second line printed is the CPU time without Python's start-up.
"""

import argparse
import pathlib
import time

import spot  # type: ignore[import-not-found,import-untyped,unused-ignore]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", type=pathlib.Path, required=True)
    parser.add_argument("--ins", default="")
    parser.add_argument("--outs", default="")
    parser.add_argument("--realizability", action="store_true")
    arguments = parser.parse_args()
    outputs = [name for name in arguments.outs.split(",") if name]

    began = time.process_time()
    settings = spot.synthesis_info()
    settings.s = spot.synthesis_info.algo_LAR
    game = spot.ltl_to_game(spot.formula(arguments.file.read_text()), outputs, settings)
    print("REALIZABLE" if spot.solve_game(game, settings) else "UNREALIZABLE")
    print(time.process_time() - began)


if __name__ == "__main__":
    main()
