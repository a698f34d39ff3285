//! An attribute for tests that need outside data or tools.
//!
//! Rust's test harness cannot skip a test while it runs, so this decides when the test is compiled.

use std::env;

use proc_macro::{TokenStream, TokenTree};

/// With this variable set, no test is skipped: one that lacks what it needs fails.
const NO_SKIPS: &str = "PROVISO_NO_SKIPS";

/// Put above `#[test]`, as `#[needs(corpus)]`, `#[needs(python)]` or `#[needs(chromium)]`. The test
/// is ignored, with the reason, if `PROVISO_CORPUS` or `PROVISO_PYTHON` is not set, or Chromium is
/// not on the `PATH`. Several may be listed.
#[proc_macro_attribute]
pub fn needs(needed: TokenStream, test: TokenStream) -> TokenStream {
    let is_set = |variable: &str| env::var_os(variable).is_some_and(|it| !it.is_empty());
    let (mut variables, mut missing) = (vec![NO_SKIPS], Vec::new());
    for need in needed
        .into_iter()
        .filter(|it| matches!(it, TokenTree::Ident(_)))
    {
        let (variable, what) = match need.to_string().as_str() {
            "corpus" => ("PROVISO_CORPUS", "PROVISO_CORPUS"),
            "python" => ("PROVISO_PYTHON", "PROVISO_PYTHON"),
            "chromium" => ("PATH", "Chromium"),
            other => panic!("`{other}` is not one of corpus, python and chromium"),
        };
        let is_there = if variable == "PATH" {
            has_chromium()
        } else {
            is_set(variable)
        };
        missing.extend((!is_there).then_some(what));
        variables.push(variable);
    }
    // `option_env!` has cargo compile the test again when a variable changes.
    let watch = |variable| format!("const _: Option<&str> = option_env!({variable:?});");
    let mut front: String = variables.into_iter().map(watch).collect();
    if !missing.is_empty() && !is_set(NO_SKIPS) {
        front += &format!("#[ignore = \"needs {}\"]", missing.join(" and "));
    }
    let mut output: TokenStream = front.parse().expect("the text is Rust");
    output.extend(test);
    output
}

fn has_chromium() -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    env::split_paths(&path).any(|folder| names.iter().any(|name| folder.join(name).is_file()))
}
