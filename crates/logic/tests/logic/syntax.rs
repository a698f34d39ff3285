use proviso_logic::{Formula, MAX_NESTING, parse, parse_with_names};
use rand::Rng;

use crate::random::{formula, seeds};

#[test]
fn precedence_is_spots() {
    for (text, bracketed) in [
        ("a -> b <-> c", "a -> (b <-> c)"),
        ("a || b && c U d W e", "a | (b & (c U (d W e)))"),
        ("!a U F b R c", "!a U (F b R c)"),
        ("GFa -> []<>b", "G F a -> G F b"),
        ("((a & b) & (c & d))", "a & b & c & d"),
        ("a xor b | c", "!(a <-> (b | c))"),
        ("F1 & False & 1", "\"F1\" & false & true"),
        ("□(кухня → ◇ कक्ष)", "G(кухня -> F कक्ष)"),
        (r#"X"a \"b\"""#, r#"X "a \"b\"""#),
    ] {
        assert_eq!(parse(text).unwrap().to_string(), bracketed);
    }
}

#[test]
fn declared_names_are_preferred() {
    let names = ["Gate", "dock-1", "G", "R", "b"];
    for (text, meaning) in [
        ("GF Gate", r#"G F "Gate""#),
        ("FGate->dock-1", r#"F "Gate" -> "dock-1""#),
        ("G F G & (R R G)", r#"G F "G" & ("R" R "G")"#),
        ("G U Fb", r#""G" U F b"#),
        ("F Gat", r#"F "Gat""#),
    ] {
        let parsed = parse_with_names(text, &names).unwrap();
        assert_eq!(parsed.formula.to_string(), meaning);
    }
    let parsed = parse_with_names("b U Gat", &names).unwrap();
    assert_eq!(parsed.atoms[1].span, 4..7);
}

#[test]
fn errors_point_at_the_cause() {
    for (text, span, cause) in [
        ("", 0..0, "the formula ends"),
        ("G(a & b", 1..2, "never closed"),
        ("a)", 1..2, "closes nothing"),
        ("a and b", 2..5, "found `and`"),
        ("a & U b", 4..5, "found `U`"),
        ("F \"a", 2..3, "never closed"),
        ("F 2nd", 2..5, "needs quotes"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.message.contains(cause), "{text}: {error}");
        assert_eq!(error.span, span, "{text}");
    }
}

#[test]
fn nesting_is_limited_but_chains_are_not() {
    assert!(parse(&format!("{}a", "X".repeat(MAX_NESTING))).is_ok());
    for level in ["!", "X", "a U ", "a -> "] {
        let text = format!("{}a", level.repeat(100_000));
        assert!(parse(&text).unwrap_err().is_limit);
    }
    let chain = format!("{}a{}", "(a & ".repeat(100_000), ")".repeat(100_000));
    assert_eq!(parse(&chain).unwrap().operands().count(), 100_001);
}

#[test]
fn printed_formulas_read_back() {
    let names = [
        "Gate",
        "U",
        "two words",
        "xor",
        "say \"\\\"",
        "倉庫",
        "1st",
        "a.b",
    ];
    for mut rng in seeds(3000) {
        let size = rng.random_range(1..30);
        let plain = formula(&mut rng, size);
        let renamed = rename(&plain, &mut || names[rng.random_range(0..names.len())]);
        for formula in [plain, renamed] {
            let text = formula.to_string();
            assert_eq!(parse(&text).unwrap(), formula);
            assert_eq!(parse_with_names(&text, &names).unwrap().formula, formula);
        }
    }
}

fn rename(formula: &Formula, name: &mut impl FnMut() -> &'static str) -> Formula {
    match formula {
        Formula::Atom(_) => Formula::atom(name()),
        _ => formula.map_operands(|operand| rename(operand, name)),
    }
}

/// Damaged formulas either read as something that prints and reads back, or give an error whose
/// span can be cut from the text.
#[test]
fn damaged_text_never_panics() {
    let pieces =
        "( ) ! & | -> <-> X F G U W R M GF [] <> \" \\ \0 \u{feff} é 𝔾 □ 0 1 . - xor Gate a";
    let pieces: Vec<&str> = pieces.split(' ').chain([" ", "\r\n", ""]).collect();
    let (mut accepted, mut refused) = (0, 0);
    for mut rng in seeds(20_000) {
        let size = rng.random_range(1..10);
        let text = formula(&mut rng, size).to_string();
        let mut parts: Vec<&str> = text.split("").collect();
        for _ in 0..rng.random_range(1..4) {
            let place = rng.random_range(0..parts.len());
            parts[place] = pieces[rng.random_range(0..pieces.len())];
        }
        let text = parts.concat();
        let declared = parse_with_names(&text, &["Gate", "G", "U", "a-", "é", ""]).map(|parsed| {
            for atom in &parsed.atoms {
                assert!(text.get(atom.span.clone()).is_some_and(|s| !s.is_empty()));
            }
            parsed.formula
        });
        for result in [parse(&text), declared] {
            match result {
                Ok(formula) => {
                    accepted += 1;
                    assert_eq!(parse(&formula.to_string()), Ok(formula), "{text:?}");
                }
                Err(error) => {
                    refused += 1;
                    assert!(text.get(error.span).is_some(), "{text:?}");
                }
            }
        }
    }
    assert!(accepted > 1000 && refused > 1000);
}
