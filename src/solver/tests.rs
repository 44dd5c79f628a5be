//! The whole solver against brute force.
