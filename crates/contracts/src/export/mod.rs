//! An agreement as files. `docs/negotiation.md` describes their formats.

mod contract;
mod controller;

use crate::listing::Listing;
use crate::search::Agreement;

/// One file of an agreement.
pub struct File {
    /// The system's name, then `.guarantee.hoa`, `.guarantee.dot` or `.controller.json`.
    pub name: String,
    /// Its contents.
    pub text: String,
}

/// For each side, its guarantee in HOA and DOT, and its controller.
pub fn files(sides: &[Listing; 2], agreement: &Agreement) -> Vec<File> {
    let [first, second] = sides;
    let pairs = [(first, second), (second, first)];
    let contracts = [0, 1].map(|side| contract::Contract {
        monitor: &agreement.guarantees[side],
        own: pairs[side].0,
        other: pairs[side].1,
    });
    let automata = contracts.each_ref().map(contract::Contract::hoa);
    // Any two controllers that keep the same pair of contracts may run together.
    let checksum = format!("{:08x}", crc32fast::hash(automata.concat().as_bytes()));
    let mut files = Vec::new();
    for (side, hoa) in automata.into_iter().enumerate() {
        let (own, other) = pairs[side];
        let table = controller::json(&agreement.controllers[side], own, other, &checksum);
        let texts = [
            ("guarantee.hoa", hoa),
            ("guarantee.dot", contracts[side].dot()),
            ("controller.json", table),
        ];
        files.extend(texts.map(|(ending, text)| File {
            name: format!("{}.{ending}", own.party.name),
            text,
        }));
    }
    files
}
