//! The product as a user meets it: the command, its files, and the library's front door.

mod commands;
mod game;
mod init;
mod polytope;
mod ltl;
mod reference;
mod report;
mod support;
mod varied;
mod verify;
