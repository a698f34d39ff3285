#![cfg_attr(fuzzing, no_main)]
proviso_fuzz::target!(ltl);
