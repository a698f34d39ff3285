//! The targets work, without a fuzzer.

use proviso_fuzz::*;

#[test]
fn each_target_accepts_its_seed_and_survives_damage_to_it() {
    type Target = fn(&[u8]) -> bool;
    let seeds: [(Target, &[u8]); 8] = [
            (mission, include_bytes!("../../crates/verify/tests/format1/discrete.yaml")),
            (scenario, b"duration: 9\nevents: [{when: desk, after: 1, mode: rest, set: [ping]}]"),
            (map, b"{image: image, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.6, free_thresh: 0.1}\0P2 2 1 255 0 255"),
            (negotiation, include_bytes!("../../config/contracts/packets.yaml")),
            (ltl, b"G(a -> F(b U !c))"),
            (game, b"parity 2;\n0 1 0 1;\n1 2 1 0,1;"),
            (controller, include_bytes!("../../crates/verify/tests/format1/discrete.ctl")),
            (run_lines, br#"{"t": 0, "state": [0.4, 0.4, 0], "mode": "work", "clear": ["ping"]}
{"t": 0.02, "state": [0.4, 0.4, 0], "stamp": 0.01, "scan": {"angle_min": -1, "angle_increment": 1, "ranges": [0.5, null]}}
{"t": 0.04, "pause": true}"#),
        ];
    for (index, (target, seed)) in seeds.into_iter().enumerate() {
        assert!(target(seed), "seed {index}");
        let damaged = (0..seed.len()).flat_map(|at| {
            ["", "9e99", "-", "["]
                .map(|new| [&seed[..at], new.as_bytes(), &seed[at + 1..]].concat())
        });
        assert!(
            damaged.filter(|bytes| !target(bytes)).count() > 0,
            "seed {index}"
        );
    }
}
