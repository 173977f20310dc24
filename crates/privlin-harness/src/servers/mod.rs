//! Several servers.
