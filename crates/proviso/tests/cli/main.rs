//! The product as a user meets it: the command, its files, and the library's front door.

mod allocation;
mod commands;
mod discrete;
mod files;
mod fleet;
mod game;
mod init;
mod ltl;
mod negotiate;
mod polytope;
mod polytope_and_grid;
mod reference;
mod refusals;
mod report;
mod reuse;
mod run;
mod saved;
mod site;
mod support;
mod varied;
mod verify;
