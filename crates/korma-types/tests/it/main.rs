//! Small programs, each with what the type checker should find marked beside it.

mod classes;
mod declarations;
mod expressions;
mod fixture;
mod limits;
mod messages;
