//! The schemes. With R = K mod D and S = gcd(K, D):
//!
//! | scheme | rows | privacy | private when V is |
//! |---|---|---|---|
//! | [`Cover`] | planned | individual | **anything**, even known to the server |
//! | [`Euclid`] | planned, never above `GpcPia` | individual | drawn from a code family |
//! | [`GpcPia`] | L⌊K/D⌋ + min(L·R/S, R) | individual | drawn from a code family |
//! | [`Jplt`] | K − D + L | joint | drawn from a code family |
//! | [`Iplc`], for L = 1 | ⌊K/D⌋ + R/S | individual | drawn from a code family |
//! | [`Ipir`], for L = D | K | joint | anything |
//! | [`KnownMessages`] | planned, about L·K/(D + M) | individual | drawn from a code family |
//! | [`KnownCombination`], for L = 1 | planned, about K/(D + M) | individual | a random GRS code |
//! | [`GroupAndCode`], for L = D | K·D/(D + M) | individual | anything |
//!
//! The last three are for a client that has side information about M other messages.

mod cover;
mod euclid;
mod gpc_pia;
mod group_and_code;
mod ipir;
mod iplc;
mod jplt;
mod known_combination;
mod known_messages;

pub use self::cover::Cover;
pub use self::euclid::Euclid;
pub use self::gpc_pia::GpcPia;
pub use self::group_and_code::GroupAndCode;
pub use self::ipir::Ipir;
pub use self::iplc::Iplc;
pub use self::jplt::Jplt;
pub use self::known_combination::KnownCombination;
pub use self::known_messages::KnownMessages;
