//! `serve`, `query` and `info`: the real binary, on loopback.

mod access;
mod client;
mod crowds;
mod fixture;
mod front;
mod https;
mod proxies;
mod queries;
mod refusals;
mod several;
mod stopping;
mod warnings;
