//! Certified robot controllers from maps and temporal-logic rules.
