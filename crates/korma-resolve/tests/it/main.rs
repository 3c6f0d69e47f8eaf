//! Small programs, each with what the resolver should make of it.

mod bindings;
mod classes;
mod expressions;
mod fixture;
mod limits;
mod messages;
mod modules;
mod navigation;
mod patterns;
mod recovery;
mod render;
mod settings;
mod types;
